"""Reads a topic of clicks into a log and three tables of sums. It has no cap, and may count a block twice after a crash."""
import sys
import time

from chdb.session import Session

brokers, topic, folder, size = sys.argv[1:]
session = Session(f"{folder}/clickhouse")


def number(query):
    return int(session.query(query, "TSV").data() or 0)


session.query("CREATE DATABASE bench")
session.query("USE bench")
session.query("""
    CREATE TABLE log (time DateTime64(3, 'Asia/Shanghai'), province LowCardinality(String), city LowCardinality(String),
      user String, ad LowCardinality(String))
    ENGINE = MergeTree ORDER BY time""")
SUMS = {
    "by_city": ("toDate(time) AS day, province, city, ad", "day, province, city, ad"),
    "by_minute": ("toStartOfMinute(time) AS minute, ad", "minute, ad"),
    "by_user": ("toDate(time) AS day, user, ad", "day, user, ad"),
}
for name, (columns, key) in SUMS.items():
    session.query(f"""
        CREATE MATERIALIZED VIEW {name} ENGINE = SummingMergeTree ORDER BY ({key})
        AS SELECT {columns}, count() AS clicks FROM log GROUP BY {key}""")
try:
    session.query(f"""
        CREATE TABLE topic (time Int64, province String, city String, user String, ad String) ENGINE = Kafka
        SETTINGS kafka_broker_list = '{brokers}', kafka_topic_list = '{topic}', kafka_group_name = '{folder}',
          kafka_format = 'TSV', kafka_max_block_size = 500000, kafka_flush_interval_ms = 1000""")
except RuntimeError as error:
    # chdb reports this, and has made a table that works.
    if "Shutdown was called" not in str(error):
        raise
session.query("""
    CREATE MATERIALIZED VIEW reading TO log
    AS SELECT fromUnixTimestamp64Milli(time) AS time, province, city, user, ad FROM topic""")

deadline = time.monotonic() + 60
while number("SELECT sum(num_messages_read) FROM system.kafka_consumers") == 0:
    if time.monotonic() > deadline:
        sys.exit("The Kafka engine has read nothing in a minute.")
    time.sleep(0.02)
print("started", flush=True)
while any(number(f"SELECT sum(clicks) FROM {name}") < int(size) for name in SUMS):
    time.sleep(0.1)
print("done", flush=True)
print("totals", number("SELECT count() FROM log"), *(number(f"SELECT sum(clicks) FROM {name}") for name in SUMS), flush=True)
time.sleep(60)
