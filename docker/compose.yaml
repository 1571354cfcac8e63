# docker compose -f docker/compose.yaml up --build, then open http://localhost:8080.
# The two volumes belong together: the worker refuses one without the other. `down --volumes` removes both.
services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_NUM_PARTITIONS: "4"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - topics:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:9092", --list]
      interval: 10s
      timeout: 20s
      retries: 12

  worker:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # A refused start spends nothing, so repeating it is harmless. Never leave --skip-ahead or --trust-state in the command.
    restart: unless-stopped
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - ./pipeline.json:/config/pipeline.json:ro
      - state:/state
    depends_on:
      kafka:
        condition: service_healthy

  feed:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    command: [sh, -c, "sh /feed.sh | /opt/kafka/bin/kafka-console-producer.sh --bootstrap-server kafka:9092 --topic views"]
    init: true
    volumes:
      - ./feed.sh:/feed.sh:ro
    depends_on:
      kafka:
        condition: service_healthy

volumes:
  topics:
  state:
