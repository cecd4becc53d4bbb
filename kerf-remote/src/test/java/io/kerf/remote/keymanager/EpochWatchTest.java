package io.kerf.remote.keymanager;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.keys.Secret;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.rpc.RefusedException;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class EpochWatchTest {
    private long seconds;
    private long epoch = 1;
    private IOException failure;

    private final EpochWatch watch = new EpochWatch(
            () -> {
                if (failure != null) {
                    throw failure;
                }
                return new AccountCalls.EpochKey(epoch, Secret.random());
            },
            () -> TimeUnit.SECONDS.toNanos(seconds));

    @Test
    void outlastsAShortAbsenceOfTheServerAndNotALongOne() throws IOException {
        assertThat(watch.current(1).epoch()).isEqualTo(1);
        failure = new IOException("away");
        seconds = 59;
        assertThat(watch.current(1).epoch()).isEqualTo(1);
        seconds = 61;
        assertThatThrownBy(() -> watch.current(1)).hasMessageContaining("does not know the current epoch: away");
        failure = null;
        epoch = 2;
        seconds = 62;
        assertThat(watch.current(1).epoch()).isEqualTo(2);
    }

    @Test
    void stopsOnceItIsRevokedItself() {
        assertThat(watch.isInTouch()).isTrue();
        failure = new RefusedException(RefusedException.Reason.FORBIDDEN, "revoked");
        seconds = 1;
        assertThat(watch.isInTouch()).isFalse();
    }
}
