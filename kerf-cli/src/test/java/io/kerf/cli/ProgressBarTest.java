package io.kerf.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class ProgressBarTest {
    @Test
    void theLineHasTheShareTheRateAndTheTimeLeft() {
        assertThat(ProgressBar.render("Saving", 250_000_000, 1_000_000_000, Duration.ofSeconds(25)))
                .isEqualTo("Saving [#####---------------] 25%  250 MB  10.0 MB/s  1 min 15 s left");
    }

    @Test
    void withNoTotalItHasTheTimeSoFar() {
        assertThat(ProgressBar.render("Saving", 5000, 0, Duration.ofSeconds(2)))
                .isEqualTo("Saving  5.00 kB  2.50 kB/s  2.0 s");
    }
}
