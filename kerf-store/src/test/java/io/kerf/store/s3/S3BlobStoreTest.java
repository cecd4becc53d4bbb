package io.kerf.store.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.store.UnavailableException;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.BlobStoreContract;
import io.kerf.testing.servers.S3Proxy;
import io.kerf.testing.servers.S3Relay;
import io.kerf.testing.servers.S3Relay.Fate;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class S3BlobStoreTest extends BlobStoreContract {
    private String address;
    private S3Relay relay;

    @Override
    protected BlobStore create() throws IOException {
        address = S3Proxy.shared().newAddress() + "/a b+c";
        relay = new S3Relay(S3Proxy.shared());
        return open(address, relay.environment(), Duration.ofMinutes(1));
    }

    @Override
    protected void fill(List<String> names) throws IOException {
        writeFiles(S3Proxy.shared().folderOf(address), names);
    }

    @AfterEach
    void closeRelay() throws IOException {
        relay.close();
    }

    @Test
    void usesPathsAndOnlyTheChecksumThatEveryStoreKnows() throws IOException {
        blobs.put("blob", data(2 << 20));
        assertThat(relay.takeRequests())
                .singleElement()
                .asString()
                .startsWith("PUT /kerf/store")
                .containsIgnoringCase("Content-MD5")
                .doesNotContainIgnoringCase("aws-chunked", "x-amz-trailer", "x-amz-checksum", "STREAMING", "Expect:");
    }

    @Test
    void backsOffWhenToldToSlowDown() throws IOException {
        relay.next(Fate.SLOW_DOWN, Fate.SLOW_DOWN, Fate.SLOW_DOWN, Fate.SLOW_DOWN);
        long start = System.nanoTime();
        blobs.put("blob", data(100));
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(25 + 50 + 100 + 200));
        assertThat(relay.takeRequests()).hasSize(5);
        assertThat(blobs.read("blob")).isEqualTo(data(100));
    }

    @Test
    void repeatsRequestsWhoseRepliesAreLostOrCutShort() throws IOException {
        relay.next(Fate.LOSE_REPLY, Fate.DROP, Fate.FLIP_BIT);
        blobs.put("a/blob", data(100_000));
        relay.next(Fate.CUT_REPLY, Fate.LOSE_REPLY);
        assertThat(blobs.read("a/blob")).isEqualTo(data(100_000));
        relay.next(Fate.CUT_REPLY);
        assertThat(blobs.read("a/blob", 10, 500)).hasSize(500);
        relay.next(Fate.CUT_REPLY);
        assertThat(blobs.list("a")).containsOnlyKeys("blob");
        relay.next(Fate.LOSE_REPLY);
        blobs.delete("a/blob");
        assertThat(blobs.list("a")).isEmpty();
    }

    @Test
    void anOutageIsNeitherDamageNorAbsence() throws IOException {
        relay.decide(_ -> Fate.SLOW_DOWN);
        try (BlobStore impatient = open(address, relay.environment(), Duration.ZERO)) {
            assertThatThrownBy(() -> impatient.read("blob"))
                    .isInstanceOf(UnavailableException.class)
                    .hasMessageContaining("503 SlowDown");
        }
    }

    @Test
    void namesWhatIsWrongWithTheSetUpAtOnce() {
        assertRefused("s3://absent/x", Map.of(), "create the bucket first");
        assertRefused(address, Map.of("AWS_SECRET_ACCESS_KEY", "wrong"), "check the credentials");
        assertThat(relay.takeRequests()).hasSize(2);
        assertRefused(address, Map.of("AWS_SECRET_ACCESS_KEY", ""), "set both");
        assertRefused(address, Map.of("AWS_SECRET_ACCESS_KEY", "", "AWS_ACCESS_KEY_ID", ""), "no S3 credentials");
        assertRefused(address, Map.of("AWS_ENDPOINT_URL_S3", "127.0.0.1:9"), "endpoint is not valid");
        assertThat(relay.takeRequests()).isEmpty();
    }

    @Test
    void readsAProfileAsEditorsSaveIt(@TempDir Path home) throws IOException {
        var environment = new HashMap<>(relay.environment());
        String profile = "\uFEFF[backup]\r\naws_access_key_id = " + environment.remove("AWS_ACCESS_KEY_ID")
                + "\r\n\r\naws_secret_access_key=" + environment.remove("AWS_SECRET_ACCESS_KEY") + "\r\n";
        Path file = Files.writeString(home.resolve("credentials"), profile, StandardCharsets.UTF_16LE);
        environment.putAll(Map.of("AWS_PROFILE", "backup", "AWS_SHARED_CREDENTIALS_FILE", file.toString()));
        blobs.put("blob", data(5));
        try (BlobStore other = open(address, environment, Duration.ZERO)) {
            assertThat(other.read("blob")).isEqualTo(data(5));
        }
    }

    @Test
    void readsAddressesInAnySpelling() {
        assertThat(S3Address.parse(" S3://bucket//a/b/ "))
                .isEqualTo(new S3Address("bucket", "a/b/"))
                .hasToString("s3://bucket/a/b");
        assertThat(S3Address.parse("s3://bucket").prefix()).isEmpty();
        for (String bad :
                List.of("s3://", "s3://host:9000/bucket", "s3://bucket/a/../b", "s3://bucket/" + "x".repeat(800))) {
            assertThatThrownBy(() -> S3Address.parse(bad)).isInstanceOf(IllegalArgumentException.class);
        }
    }

    private void assertRefused(String place, Map<String, String> changes, String words) {
        var environment = new HashMap<>(relay.environment());
        environment.putAll(changes);
        assertThatThrownBy(() -> {
                    try (BlobStore wrong = open(place, environment, Duration.ofMinutes(1))) {
                        wrong.read("blob");
                    }
                })
                .isExactlyInstanceOf(IOException.class)
                .hasMessageContaining(words);
    }

    private static BlobStore open(String place, Map<String, String> environment, Duration patience) throws IOException {
        return new S3BlobStore(S3Address.parse(place), environment, patience);
    }
}
