# Runs the tests beside a real Kafka broker, and builds the image. It has been linted, and never run.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    services:
      kafka:
        # By default it is one node, and gives its address as localhost:9092.
        image: apache/kafka:4.1.1
        ports: ["9092:9092"]
        options: >-
          --health-cmd "/opt/kafka/bin/kafka-topics.sh --bootstrap-server localhost:9092 --list"
          --health-interval 10s --health-timeout 20s --health-retries 12
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - run: dotnet test
        env:
          RXPRIVACY_TEST_KAFKA: localhost:9092

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f docker/Dockerfile -t rxprivacy .
      - run: docker run --rm -v "$PWD/docker/pipeline.json:/config/pipeline.json:ro" rxprivacy plan /config/pipeline.json
