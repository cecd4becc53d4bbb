<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.kerf</groupId>
    <artifactId>kerf</artifactId>
    <version>1.0.0</version>
  </parent>

  <artifactId>kerf-cdc-vector</artifactId>
  <description>Vector API twins of the chunkers.</description>

  <properties>
    <!-- Java 17 must be able to load the descriptor and the provider, which then declines. -->
    <maven.compiler.release/>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
    <test.jvm.flags>--add-modules jdk.incubator.vector</test.jvm.flags>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.kerf</groupId>
      <artifactId>kerf-cdc</artifactId>
      <version>${project.version}</version>
    </dependency>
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
        <configuration>
          <compilerArgs combine.children="append">
            <arg>-Xlint:-options,-incubating</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <io.kerf.cdc.vector.bits>512</io.kerf.cdc.vector.bits>
          </systemPropertyVariables>
        </configuration>
        <!-- The width is a constant of the JVM, so each of the others takes a run of its own. -->
        <executions>
          <execution>
            <id>64-bits</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/VectorKernelsTest.java</include>
              </includes>
              <systemPropertyVariables>
                <io.kerf.cdc.vector.bits>64</io.kerf.cdc.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <execution>
            <id>128-bits</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/VectorKernelsTest.java</include>
              </includes>
              <systemPropertyVariables>
                <io.kerf.cdc.vector.bits>128</io.kerf.cdc.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <execution>
            <id>256-bits</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/VectorKernelsTest.java</include>
              </includes>
              <systemPropertyVariables>
                <io.kerf.cdc.vector.bits>256</io.kerf.cdc.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
