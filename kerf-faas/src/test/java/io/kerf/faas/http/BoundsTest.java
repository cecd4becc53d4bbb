package io.kerf.faas.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.Activation;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import java.util.List;
import org.junit.jupiter.api.Test;

class BoundsTest {
    @Test
    void theOldestActivationsGiveWayByCountAndBySize() {
        var log = new ActivationLog();
        for (int i = 0; i < 1500; i++) {
            log.add(record("small" + i, "{}"));
        }
        assertThat(log.latest()).hasSize(1000);
        assertThat(log.find("small499")).isEmpty();
        assertThat(log.find("small500")).isPresent();

        String megabyte = Json.error("x".repeat(1 << 20));
        for (int i = 0; i < 40; i++) {
            log.add(record("large" + i, megabyte));
        }
        assertThat(log.latest()).hasSize(15);
        assertThat(log.latest().getFirst().call().id()).isEqualTo("large39");
    }

    @Test
    void callsUnderWayAreBoundedAndLargeOnesCountMore() throws Exception {
        var namespace = new Namespace("ada", false);
        for (int i = 0; i < 60; i++) {
            namespace.admit(1 << 20);
        }
        assertThatThrownBy(() -> namespace.admit(1 << 20))
                .isInstanceOfSatisfying(
                        Refusal.class, refusal -> assertThat(refusal.status()).isEqualTo(429));
        namespace.admit(2);
        namespace.release(1 << 20);
        namespace.admit(1 << 20);
        assertThat(namespace.tally.counts().underWay()).isEqualTo(61);
        assertThat(namespace.tally.counts().refusals()).isEqualTo(1);
    }

    @Test
    void theHistoryKeepsOneHourInOrderWhateverTheClockDoes() {
        var history = new MemoryHistory();
        var status = new Status(List.of(), List.of(), List.of(), 0, 0);
        for (long second = 0; second < 7200; second++) {
            history.add(1000 * second, status);
        }
        assertThat(history.samples()).hasSize(721);
        history.add(7_000_000, status);
        assertThat(history.samples().stream().map(MemoryHistory.Sample::epochMillis))
                .isSorted()
                .endsWith(7_000_000L);
    }

    private static ActivationRecord record(String id, String result) {
        var call = new Activation(id, SandboxState.WARM, true, result, List.of(), 0, 0, false);
        return new ActivationRecord("ada", "f", "0.0.1", "python:default", Json.object(), Outcome.SUCCESS, call);
    }
}
