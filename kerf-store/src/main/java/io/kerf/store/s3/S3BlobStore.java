package io.kerf.store.s3;

import io.kerf.store.blob.BlobStore;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Blobs as the objects below one prefix. The store must show every finished write to all later reads and listings. */
public final class S3BlobStore implements BlobStore {
    private static final int PAGE = 1000;
    private static final int RANGE_NOT_SATISFIABLE = 416;

    /** An upload that is slower than this has stalled, which no socket's timeout would notice. */
    private static final int LEAST_BYTES_PER_SECOND = 32 << 10;

    private final S3Address address;
    private final S3Client client;
    private final Requests requests;
    private final String description;

    /** {@code patience} is how long a request is repeated while the store is away. */
    public S3BlobStore(S3Address address, Map<String, String> environment, Duration patience) throws IOException {
        var settings = new S3Settings(environment);
        this.address = address;
        this.description =
                address + settings.endpoint().map(endpoint -> " at " + endpoint).orElse("");
        this.client = settings.client();
        this.requests = new Requests(description, patience);
    }

    @Override
    public void put(String name, byte[] content) throws IOException {
        String md5 = md5Of(content);
        var deadline = AwsRequestOverrideConfiguration.builder()
                .apiCallAttemptTimeout(Duration.ofSeconds(30L + content.length / LEAST_BYTES_PER_SECOND))
                .build();
        var body = RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(content), content.length, "application/octet-stream");
        requests.send(
                name,
                () -> client.putObject(
                        put -> put.bucket(address.bucket())
                                .key(keyOf(name))
                                .contentMD5(md5)
                                .overrideConfiguration(deadline),
                        body));
    }

    @Override
    public byte[] read(String name, long start, int length) throws IOException {
        // HTTP has no empty range.
        String range =
                start == 0 && length == MAX_BLOB ? null : "bytes=" + start + "-" + (start + Math.max(1, length) - 1);
        return requests.send(name, () -> {
            try (var body = client.getObject(
                    get -> get.bucket(address.bucket()).key(keyOf(name)).range(range))) {
                return take(body, start, length);
            } catch (S3Exception refusal) {
                if (refusal.statusCode() == RANGE_NOT_SATISFIABLE) {
                    return new byte[0];
                }
                throw refusal;
            }
        });
    }

    @Override
    public Map<String, Long> list(String folder) throws IOException {
        String prefix = folder.isEmpty() ? address.prefix() : keyOf(folder) + "/";
        var sizes = new TreeMap<String, Long>();
        String token = null;
        do {
            ListObjectsV2Response page = page(prefix, token);
            blobsIn(page).forEach(blob -> sizes.put(blob.key().substring(prefix.length()), blob.size()));
            token = tokenAfter(page);
        } while (token != null);
        return sizes;
    }

    /** Whether there is no blob but those named. It looks no further than the first other one. */
    public boolean holdsOnly(Predicate<String> names) throws IOException {
        String token = null;
        do {
            ListObjectsV2Response page = page(address.prefix(), token);
            if (!blobsIn(page)
                    .allMatch(blob ->
                            names.test(blob.key().substring(address.prefix().length())))) {
                return false;
            }
            token = tokenAfter(page);
        } while (token != null);
        return true;
    }

    @Override
    public void delete(String name) throws IOException {
        try {
            requests.send(
                    name,
                    () -> client.deleteObject(
                            delete -> delete.bucket(address.bucket()).key(keyOf(name))));
        } catch (NoSuchFileException absent) {
            // Amazon reports success here, and some other stores do not.
        }
    }

    @Override
    public boolean isRemote() {
        return true;
    }

    @Override
    public void close() {
        client.close();
    }

    /** The address and the endpoint. */
    @Override
    public String toString() {
        return description;
    }

    private ListObjectsV2Response page(String prefix, @Nullable String token) throws IOException {
        return requests.send(
                prefix,
                () -> client.listObjectsV2(list -> list.bucket(address.bucket())
                        .prefix(prefix)
                        .continuationToken(token)
                        .maxKeys(PAGE)));
    }

    private @Nullable String tokenAfter(ListObjectsV2Response page) throws IOException {
        if (!Boolean.TRUE.equals(page.isTruncated())) {
            return null;
        }
        if (page.nextContinuationToken() == null) {
            throw new IOException(description + " cut a listing short; it must support ListObjectsV2");
        }
        return page.nextContinuationToken();
    }

    /** Consoles and some stores show folders as empty objects. */
    private static Stream<S3Object> blobsIn(ListObjectsV2Response page) {
        return page.contents().stream().filter(object -> !object.key().endsWith("/"));
    }

    private String keyOf(String name) {
        return address.prefix() + name;
    }

    /** A body that ends early is a broken connection, and must not pass for a short blob. */
    private static byte[] take(ResponseInputStream<GetObjectResponse> body, long start, int length) throws IOException {
        Long announced = body.response().contentLength();
        // A server may ignore the range and send everything.
        long before = body.response().contentRange() == null ? start : 0;
        if (announced == null) {
            body.skipNBytes(before);
            return body.readNBytes(length);
        }
        body.skipNBytes(Math.min(before, announced));
        byte[] bytes = new byte[Math.clamp(announced - before, 0, length)];
        if (body.readNBytes(bytes, 0, bytes.length) < bytes.length) {
            throw new EOFException("the reply ended early");
        }
        return bytes;
    }

    /** The one checksum of an upload that every store verifies. */
    private static String md5Of(byte[] content) {
        try {
            return Base64.getEncoder()
                    .encodeToString(MessageDigest.getInstance("MD5").digest(content));
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
