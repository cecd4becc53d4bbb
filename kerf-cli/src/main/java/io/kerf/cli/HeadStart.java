package io.kerf.cli;

import io.kerf.delta.Sketch;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;

/** Loads on another core what a backup will need, while this one parses the command line and checks the password. */
final class HeadStart {
    private static final int ROUNDS = 32;
    private static final int SAMPLE_BYTES = 64 << 10;

    private HeadStart() {}

    static void forBackup() {
        Thread.ofPlatform().daemon().name("kerf-head-start").start(() -> {
            KeyFile.preload();
            VectorModule.load();
            VectorModule.loadClasses();
            exerciseLoops();
        });
    }

    /** Until they are compiled, hashing, encrypting and sketching are far slower. */
    private static void exerciseLoops() {
        var sealer = new Sealer(Secret.of(new byte[Secret.BYTES]));
        for (int round = 0; round < ROUNDS; round++) {
            var _ = Sketch.of(sealer.seal(new byte[0], new byte[SAMPLE_BYTES]));
        }
    }
}
