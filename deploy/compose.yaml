# Kafka, MySQL, two instances and a proxy, on one machine. docs/production.md says how to start it.
name: adpulse

x-instance: &instance
  build: ..
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  depends_on: [kafka, mysql]
  environment:
    DATABASE_URL: mysql://adpulse:${MYSQL_PASSWORD:?set it in deploy/.env, with letters and digits only}@mysql:3306/adpulse
    KAFKA_BROKERS: kafka:19092
    TIME_ZONE: ${TIME_ZONE:?set it in deploy/.env, such as Asia/Shanghai}
    ADMIN_PASSWORD: ${ADMIN_PASSWORD:?set it in deploy/.env}
    ADMIN_TOKEN: ${ADMIN_TOKEN:-}
    INGEST_TOKEN: ${INGEST_TOKEN:-}
    LINK_SECRET: ${LINK_SECRET:-}
    LINK_COOKIE: ${LINK_COOKIE:-}
    REDIS_URL: ${REDIS_URL:-}
    PUBLIC_URL: ${PUBLIC_URL:-http://localhost}
    # The instances publish no port, so only the containers of this file can reach them.
    TRUSTED_PROXIES: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
  volumes:
    # Shared, so that either instance can run a shop task on a data set that the other took.
    - shop:/data/shop
    # What tracking links hold at a stop outlasts the container.
    - links:/data/links

services:
  adpulse-1: *instance
  adpulse-2: *instance

  proxy:
    image: caddy:2
    restart: unless-stopped
    depends_on: [adpulse-1, adpulse-2]
    ports: ['80:80', '443:443']
    environment:
      PUBLIC_URL: ${PUBLIC_URL:-http://localhost}
      INSTANCES: adpulse-1:3000 adpulse-2:3000
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

  mysql:
    image: mysql:8.4
    restart: unless-stopped
    command: [--innodb-buffer-pool-size=1G, --innodb-redo-log-capacity=1G]
    environment:
      MYSQL_DATABASE: adpulse
      MYSQL_USER: adpulse
      MYSQL_PASSWORD: ${MYSQL_PASSWORD}
      MYSQL_RANDOM_ROOT_PASSWORD: 'yes'
    volumes:
      - mysql:/var/lib/mysql

  kafka:
    image: apache/kafka:4.2.0
    restart: unless-stopped
    # It asks for no password, so only producers on this machine may reach it.
    ports: ['127.0.0.1:9092:9092']
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 6
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data

volumes:
  certificates:
  kafka:
  links:
  mysql:
  shop:
