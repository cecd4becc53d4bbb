package io.kerf.store.s3;

import io.kerf.store.Backoff;
import io.kerf.store.UnavailableException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLHandshakeException;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.AbortedException;
import software.amazon.awssdk.core.exception.SdkException;

/**
 * Repeats requests to S3 while it is away or asks for a slower pace, and explains those that fail. Every request has
 * the same effect if it is made twice, so a lost reply needs no more than that.
 */
final class Requests {
    private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(50), Duration.ofSeconds(5));

    /** A store that has never answered is more likely misnamed than restarting. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(3);

    private static final int LEAST_ATTEMPTS = 4;
    private static final Set<Integer> PASSING_STATUSES = Set.of(408, 429, 500, 502, 503, 504);
    private static final Set<String> PASSING_CODES =
            Set.of("RequestTimeout", "IncompleteBody", "BadDigest", "XAmzContentSHA256Mismatch", "OperationAborted");

    interface Request<T> {
        T send() throws IOException;
    }

    private final String store;
    private final Duration patience;
    private volatile boolean hasAnswered;

    Requests(String store, Duration patience) {
        this.store = store;
        this.patience = patience;
    }

    /** Of the file system's exceptions it throws only NoSuchFileException, since callers take the others for damage. */
    <T> T send(String blob, Request<T> request) throws IOException {
        long firstFailure = 0;
        for (int attempt = 0; ; attempt++) {
            Exception failure;
            try {
                T result = request.send();
                hasAnswered = true;
                return result;
            } catch (AwsServiceException refusal) {
                hasAnswered = true;
                if (!PASSING_STATUSES.contains(refusal.statusCode()) && !PASSING_CODES.contains(codeOf(refusal))) {
                    throw explain(blob, refusal);
                }
                failure = refusal;
            } catch (AbortedException interrupted) {
                throw new InterruptedIOException("interrupted while waiting for " + store);
            } catch (SdkException | IOException | UncheckedIOException broken) {
                if (broken.getCause() instanceof SSLHandshakeException tls
                        && tls.getCause() instanceof GeneralSecurityException) {
                    throw new IOException("the certificate of " + store + " is not trusted: " + reasonOf(tls), broken);
                }
                failure = broken;
            }
            firstFailure = attempt == 0 ? System.nanoTime() : firstFailure;
            Duration waited = Duration.ofNanos(System.nanoTime() - firstFailure);
            boolean isOver = waited.compareTo(patience) >= 0 || (!hasAnswered && waited.compareTo(FIRST_PATIENCE) >= 0);
            if (isOver && attempt + 1 >= LEAST_ATTEMPTS) {
                throw new UnavailableException(store + " is unavailable (" + reasonOf(failure) + ")", failure);
            }
            BACKOFF.pause(attempt);
        }
    }

    private IOException explain(String blob, AwsServiceException refusal) {
        String code = codeOf(refusal);
        if (code.equals("NoSuchKey")) {
            return new NoSuchFileException(blob);
        }
        String advice = switch (code) {
            case "NoSuchBucket" -> "; create the bucket first";
            case "PermanentRedirect", "AuthorizationHeaderMalformed" -> "; set AWS_REGION to the bucket's region";
            case "RequestTimeTooSkewed" -> "; set this machine's clock";
            default -> refusal.statusCode() == 403 ? "; check the credentials and what they may do" : "";
        };
        return new IOException(store + " refused a request (" + reasonOf(refusal) + ")" + advice, refusal);
    }

    private static String codeOf(AwsServiceException refusal) {
        return Objects.requireNonNullElse(refusal.awsErrorDetails().errorCode(), "");
    }

    private static String reasonOf(Throwable failure) {
        if (failure instanceof AwsServiceException refusal) {
            return ("HTTP " + refusal.statusCode() + " " + codeOf(refusal)).strip();
        }
        Throwable cause = failure.getCause();
        return cause != null ? reasonOf(cause) : Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    }
}
