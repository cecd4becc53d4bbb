<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.kerf</groupId>
    <artifactId>kerf</artifactId>
    <version>1.0.0-SNAPSHOT</version>
  </parent>

  <artifactId>kerf-cdc</artifactId>
  <description>Content-defined chunkers and rolling hashes.</description>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <!-- Small enough to show that streaming takes bounded memory. -->
    <test.jvm.flags>-Xmx384m</test.jvm.flags>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.kerf</groupId>
      <artifactId>kerf-testing</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <!-- The tests use more of the JDK than the module reads. -->
              <useModulePath>false</useModulePath>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
