<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.unskew</groupId>
    <artifactId>unskew-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>unskew-runner-profiles</artifactId>
  <packaging>pom</packaging>
  <name>Unskew runner profiles</name>
  <description>One module for each runner, because the engines cannot share a classpath.</description>

  <properties>
    <unskew.args>--help</unskew.args>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.unskew</groupId>
      <artifactId>unskew-pipelines</artifactId>
    </dependency>
    <dependency>
      <groupId>org.duckdb</groupId>
      <artifactId>duckdb_jdbc</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>build-helper-maven-plugin</artifactId>
          <executions>
            <execution>
              <id>conformance-suite</id>
              <goals>
                <goal>add-test-source</goal>
              </goals>
              <configuration>
                <sources>
                  <source>${project.basedir}/../src/conformance/java</source>
                  <source>${project.basedir}/../../pipelines/src/test/support</source>
                  <source>${project.basedir}/../../transforms/src/test/support</source>
                </sources>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <configuration>
            <!-- Tests run in the module's folder, where jvm.options is. -->
            <argLine>@jvm.options ${test.jvm.options}</argLine>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-dependency-plugin</artifactId>
          <executions>
            <execution>
              <id>launcher-classpath</id>
              <phase>package</phase>
              <goals>
                <goal>build-classpath</goal>
              </goals>
              <configuration>
                <includeScope>runtime</includeScope>
                <outputFile>${project.build.directory}/classpath.txt</outputFile>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>exec-maven-plugin</artifactId>
          <configuration>
            <workingDirectory>${session.executionRootDirectory}</workingDirectory>
            <commandlineArgs>"@${project.basedir}/jvm.options" -classpath %classpath dev.unskew.pipelines.Main ${unskew.args}</commandlineArgs>
          </configuration>
        </plugin>
        <!-- Each module's "bundle" profile adds what its engine already has to the excludes. -->
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <executions>
            <execution>
              <id>bundle</id>
              <goals>
                <goal>shade</goal>
              </goals>
            </execution>
          </executions>
          <configuration>
            <outputFile>${project.build.directory}/${project.artifactId}-bundle.jar</outputFile>
            <createDependencyReducedPom>false</createDependencyReducedPom>
            <artifactSet>
              <!-- Transports that only gRPC's direct path to Google's services loads. -->
              <excludes>
                <exclude>io.grpc:grpc-xds</exclude>
                <exclude>io.grpc:grpc-rls</exclude>
                <exclude>io.grpc:grpc-googleapis</exclude>
                <exclude>org.conscrypt</exclude>
              </excludes>
            </artifactSet>
            <filters>
              <filter>
                <artifact>*:*</artifact>
                <excludes>
                  <exclude>META-INF/*.SF</exclude>
                  <exclude>META-INF/*.DSA</exclude>
                  <exclude>META-INF/*.RSA</exclude>
                  <exclude>META-INF/MANIFEST.MF</exclude>
                  <exclude>META-INF/versions/**</exclude>
                  <exclude>module-info.class</exclude>
                  <exclude>**/*.proto</exclude>
                </excludes>
              </filter>
            </filters>
            <transformers>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ApacheNoticeResourceTransformer"/>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                <mainClass>dev.unskew.pipelines.Main</mainClass>
              </transformer>
            </transformers>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <!-- Naming a runner's profile builds that runner alone, without the integrations and the benchmarks. -->
    <profile>
      <id>every-runner</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <modules>
        <module>direct</module>
        <module>spark</module>
        <module>flink</module>
        <module>dataflow</module>
        <module>../integrations/sql</module>
        <module>../integrations/expansion-service</module>
        <module>../benchmarks</module>
      </modules>
    </profile>
    <profile>
      <id>direct</id>
      <modules>
        <module>direct</module>
      </modules>
    </profile>
    <profile>
      <id>spark</id>
      <modules>
        <module>spark</module>
      </modules>
    </profile>
    <profile>
      <id>flink</id>
      <modules>
        <module>flink</module>
      </modules>
    </profile>
    <profile>
      <id>flink-1.18</id>
      <modules>
        <module>flink</module>
      </modules>
    </profile>
    <profile>
      <id>dataflow</id>
      <modules>
        <module>dataflow</module>
      </modules>
    </profile>
  </profiles>
</project>
