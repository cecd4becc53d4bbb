package io.kerf.cdc.vector;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cdc.spi.Kernels;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

class GateTest {
    private static final Kernels CHALLENGER = new Kernels() {};

    @Test
    void opensToAFasterLoopOnceThereIsEnoughWork() {
        Gate gate = new Gate(() -> CHALLENGER, kernels -> dawdleIf(kernels == Kernels.SCALAR));
        gate.scanned(1 << 20);
        assertThat(gate.kernels()).isSameAs(Kernels.SCALAR);
        for (int i = 0; i < 1000; i++) {
            gate.scanned(1 << 20);
        }
        assertThat(gate.kernels()).isSameAs(CHALLENGER);
    }

    @Test
    void staysShutToASlowerLoop() {
        Gate gate = new Gate(() -> CHALLENGER, kernels -> dawdleIf(kernels == CHALLENGER));
        gate.race();
        assertThat(gate.isOpen()).isFalse();
    }

    @Test
    void staysShutToAWrongLoopAndRacesEverMoreRarely() {
        AtomicInteger races = new AtomicInteger();
        Gate gate = new Gate(() -> CHALLENGER, kernels -> kernels == CHALLENGER ? races.incrementAndGet() : 0);
        for (int mebibytes = 0; mebibytes < 1 << 20; mebibytes++) {
            gate.scanned(1 << 20);
        }
        assertThat(gate.isOpen()).isFalse();
        assertThat(races.get()).isBetween(100, 1000);
    }

    private static int dawdleIf(boolean slow) {
        long end = System.nanoTime() + (slow ? 30_000_000 : 0);
        while (System.nanoTime() < end) {
            LockSupport.parkNanos(1_000_000);
        }
        return 0;
    }
}
