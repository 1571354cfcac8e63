# Two readers and a releaser in place of the one worker. Set SECRET to a long random text, and keep it:
# docker compose -p cluster -f docker/compose.yaml -f docker/compose.cluster.yaml up --build
services:
  worker:
    command: [run, /config/pipeline.json, --role, releaser, --serve, "0.0.0.0:8080"]
    environment: &secret
      RXPRIVACY_CLUSTER__SECRET: ${SECRET:?set SECRET to a long random text}

  reader:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    command: [run, /config/pipeline.json, --role, reader]
    environment: *secret
    deploy:
      replicas: 2
    volumes:
      - ./pipeline.json:/config/pipeline.json:ro
    depends_on:
      kafka:
        condition: service_healthy
