package io.kerf.testing.servers;

import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** An S3Proxy process that checks signatures, with one bucket. */
public final class S3Proxy implements AutoCloseable {
    public static final String BUCKET = "kerf";
    static final String KEY = "kerf-key";
    static final String SECRET = "kerf-secret";
    private static @Nullable S3Proxy shared;

    private final Path folder = Files.createTempDirectory("kerf-s3");
    private final int port = Processes.freePort();
    private final AtomicInteger prefixes = new AtomicInteger();
    private final Process process;

    /** The objects are files in a temporary folder. */
    public S3Proxy(String... javaOptions) throws IOException {
        Path jar = Needs.projectRoot().resolve("kerf-store/target/s3proxy.jar");
        Needs.that(Files.exists(jar), "needs " + jar + ", which building kerf-store's tests fetches");
        Files.createDirectories(folder.resolve("data").resolve(BUCKET));
        Files.writeString(folder.resolve("settings"), """
                s3proxy.endpoint=http://127.0.0.1:%d
                s3proxy.authorization=aws-v2-or-v4
                s3proxy.identity=%s
                s3proxy.credential=%s
                s3proxy.v4-max-non-chunked-request-size=268435456
                jclouds.provider=filesystem
                jclouds.identity=none
                jclouds.credential=none
                jclouds.filesystem.basedir=data
                """.formatted(port, KEY, SECRET));
        var line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:+UseSerialGC", "-Xmx1g"));
        line.addAll(List.of(javaOptions));
        line.addAll(List.of("-jar", jar.toString(), "--properties", "settings"));
        process = Processes.start(
                new ProcessBuilder(line).directory(folder.toFile()), folder.resolve("log"), "Started Server@");
    }

    /** One for all the tests of this JVM. */
    public static synchronized S3Proxy shared() throws IOException {
        if (shared == null) {
            shared = new S3Proxy("-XX:TieredStopAtLevel=1");
            Runtime.getRuntime().addShutdownHook(new Thread(shared::close));
        }
        return shared;
    }

    /** An s3:// address below which there is nothing yet. */
    public String newAddress() {
        return "s3://" + BUCKET + "/store" + prefixes.incrementAndGet();
    }

    /** Where the objects below an address lie, for a test that wants to count or damage them. */
    public Path folderOf(String address) {
        return folder.resolve("data").resolve(address.substring("s3://".length()));
    }

    /** The variables that lead a client here and nowhere else. */
    public Map<String, String> environment() {
        return environmentFor(port);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        Processes.deleteFolder(folder);
    }

    int port() {
        return port;
    }

    Map<String, String> environmentFor(int endpointPort) {
        String endpoint = "http://127.0.0.1:" + endpointPort;
        return Map.of(
                "AWS_ENDPOINT_URL",
                endpoint,
                "AWS_ENDPOINT_URL_S3",
                endpoint,
                "AWS_ACCESS_KEY_ID",
                KEY,
                "AWS_SECRET_ACCESS_KEY",
                SECRET,
                "AWS_SESSION_TOKEN",
                "",
                "AWS_REGION",
                "us-east-1",
                "AWS_CONFIG_FILE",
                folder.resolve("absent").toString(),
                "AWS_SHARED_CREDENTIALS_FILE",
                folder.resolve("absent").toString(),
                "AWS_EC2_METADATA_DISABLED",
                "true");
    }
}
