# The state in PostgreSQL, and a standby. Set PASSWORD to a long text of letters and digits, and keep it:
# docker compose -p standby -f docker/compose.yaml -f docker/compose.standby.yaml up --build
# Whichever of the two works has the page, at port 8080 or 8081. Try `docker compose -p standby pause worker`.
services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: rxprivacy
      POSTGRES_PASSWORD: ${PASSWORD:?set PASSWORD to a long text of letters and digits}
    volumes:
      - database:/var/lib/postgresql/data

  worker:
    environment: &state
      RXPRIVACY_STATE__POSTGRES: Host=database;Username=rxprivacy;Password=${PASSWORD}

  standby:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    environment: *state
    ports:
      - "127.0.0.1:8081:8080"
    volumes:
      - ./pipeline.json:/config/pipeline.json:ro
    depends_on:
      kafka:
        condition: service_healthy

volumes:
  database:
