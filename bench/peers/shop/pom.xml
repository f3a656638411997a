<?xml version="1.0" encoding="UTF-8"?>
<!-- Lists the jars of the Spark SQL peer. Only bench/shop.ts fetches them. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>adpulse.bench</groupId>
  <artifactId>shop-peer</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-sql_2.13</artifactId>
      <version>4.2.1</version>
    </dependency>
  </dependencies>
</project>
