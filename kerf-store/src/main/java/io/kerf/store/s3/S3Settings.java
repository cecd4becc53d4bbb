package io.kerf.store.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/**
 * Makes a client from the usual AWS_* variables and profile files. It uses none of the SDK's default chains, since
 * they end in a look-up of instance metadata.
 */
final class S3Settings {
    private final Map<String, String> environment;
    private final ProfileFile profiles;
    private final String profile;

    S3Settings(Map<String, String> environment) throws IOException {
        this.environment = environment;
        this.profile = variable("AWS_PROFILE").orElse("default");
        this.profiles = ProfileFile.aggregator()
                .addFile(profileFile("AWS_SHARED_CREDENTIALS_FILE", "credentials", ProfileFile.Type.CREDENTIALS))
                .addFile(profileFile("AWS_CONFIG_FILE", "config", ProfileFile.Type.CONFIGURATION))
                .build();
    }

    S3Client client() throws IOException {
        Optional<URI> endpoint = endpoint();
        S3ClientBuilder builder = S3Client.builder()
                .credentialsProvider(credentials())
                .region(Region.of(variable("AWS_REGION")
                        .or(() -> variable("AWS_DEFAULT_REGION"))
                        .or(() -> property("region"))
                        .orElse("us-east-1")))
                .defaultsMode(DefaultsMode.STANDARD)
                // Other stores seldom have a host name for each bucket, and many refuse checksums in trailers.
                .forcePathStyle(endpoint.isPresent() && !"virtual".equals(addressingStyle()))
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false).expectContinueEnabled(false))
                .httpClientBuilder(Apache5HttpClient.builder()
                        .connectionTimeout(Duration.ofSeconds(5))
                        .socketTimeout(Duration.ofSeconds(30))
                        .maxConnections(128)
                        .expectContinueEnabled(false))
                .overrideConfiguration(client -> client.retryStrategy(AwsRetryStrategy.doNotRetry())
                        .defaultProfileFile(profiles)
                        .defaultProfileName(profile));
        endpoint.ifPresent(builder::endpointOverride);
        return builder.build();
    }

    /** Empty for Amazon's own. */
    Optional<URI> endpoint() throws IOException {
        Optional<String> text = variable("AWS_ENDPOINT_URL_S3")
                .or(() -> variable("AWS_ENDPOINT_URL"))
                .or(() -> property("endpoint_url"));
        if (text.isEmpty()) {
            return Optional.empty();
        }
        try {
            var uri = new URI(text.get());
            if (uri.getHost() != null
                    && uri.getUserInfo() == null
                    && uri.getPort() <= 0xFFFF
                    && String.valueOf(uri.getScheme()).matches("(?i)https?")) {
                return Optional.of(uri);
            }
        } catch (URISyntaxException malformed) {
            // Refused below.
        }
        throw new IOException("the S3 endpoint is not valid; write AWS_ENDPOINT_URL like https://HOST:PORT");
    }

    private String addressingStyle() {
        return variable("KERF_S3_ADDRESSING").orElse("path").toLowerCase(Locale.ROOT);
    }

    private AwsCredentialsProvider credentials() throws IOException {
        Optional<String> id = variable("AWS_ACCESS_KEY_ID");
        Optional<String> secret = variable("AWS_SECRET_ACCESS_KEY");
        if (id.isPresent() != secret.isPresent()) {
            throw new IOException("AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY go together; set both");
        }
        if (id.isPresent()) {
            Optional<String> token = variable("AWS_SESSION_TOKEN");
            return StaticCredentialsProvider.create(
                    token.isPresent()
                            ? AwsSessionCredentials.create(id.get(), secret.orElseThrow(), token.get())
                            : AwsBasicCredentials.create(id.get(), secret.orElseThrow()));
        }
        if (Stream.of("role_arn", "sso_session", "sso_start_url")
                .anyMatch(key -> property(key).isPresent())) {
            throw new IOException("the AWS profile '" + profile + "' assumes a role or signs in, which Kerf leaves to"
                    + " other programs; use a profile with credential_process");
        }
        if (property("aws_access_key_id")
                .or(() -> property("credential_process"))
                .isEmpty()) {
            throw new IOException("there are no S3 credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY,"
                    + " or name a profile that has some with AWS_PROFILE");
        }
        var provider = ProfileCredentialsProvider.builder()
                .profileFile(profiles)
                .profileName(profile)
                .build();
        try {
            provider.resolveCredentials();
            return provider;
        } catch (RuntimeException failure) {
            throw new IOException(
                    "the AWS profile '" + profile + "' gives no credentials: " + failure.getMessage(), failure);
        }
    }

    private ProfileFile profileFile(String variable, String name, ProfileFile.Type type) throws IOException {
        Optional<Path> file = variable(variable)
                .map(Path::of)
                .or(() -> variable("HOME").map(home -> Path.of(home, ".aws", name)))
                .filter(Files::isReadable);
        String text = file.isPresent() ? TextFile.text(file.get()) : "";
        try {
            return ProfileFile.builder()
                    .content(new ByteArrayInputStream(text.getBytes(UTF_8)))
                    .type(type)
                    .build();
        } catch (IllegalArgumentException | IllegalStateException malformed) {
            throw new IOException(file.orElseThrow() + ": " + malformed.getMessage(), malformed);
        }
    }

    private Optional<String> property(String key) {
        return profiles.profile(profile).flatMap(found -> found.property(key));
    }

    private Optional<String> variable(String name) {
        return Optional.ofNullable(environment.get(name)).map(String::strip).filter(value -> !value.isEmpty());
    }
}
