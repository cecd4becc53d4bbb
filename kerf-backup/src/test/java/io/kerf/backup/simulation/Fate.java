package io.kerf.backup.simulation;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Random;

/** Decides, before each step of the disk or the catalog, what goes wrong and who else gets a turn. */
final class Fate {
    enum Fault {
        IO_ERROR,
        FULL_DISK,
        /** The processes die, and what they wrote stays in the page cache. */
        KILL,
        POWER_LOSS
    }

    final Random random;
    double faultRate;
    double interleaveRate;
    Runnable otherProcess = () -> {};
    int faults;
    int steps;
    int transactionDepth;
    boolean isDiskFull;
    Fault crash;

    private int plannedStep = -1;
    private Fault plannedFault;

    Fate(long seed) {
        this.random = new Random(seed * 0x9E3779B97F4A7C15L);
    }

    void plan(int step, Fault fault) {
        plannedStep = step;
        plannedFault = fault;
    }

    /** Throws if the step is not to happen. {@code needsSpace} says whether a full disk stops it. */
    void step(boolean needsSpace) throws IOException {
        if (crash == null && transactionDepth == 0 && random.nextDouble() < interleaveRate) {
            otherProcess.run();
        }
        Fault fault = null;
        if (steps++ == plannedStep) {
            fault = plannedFault;
        } else if (random.nextDouble() < faultRate) {
            fault = Fault.values()[random.nextInt(Fault.values().length)];
        }
        isDiskFull |= fault == Fault.FULL_DISK;
        if (crash == null && (fault == Fault.KILL || fault == Fault.POWER_LOSS)) {
            crash = fault;
        }
        if (crash != null || fault == Fault.IO_ERROR || (isDiskFull && needsSpace)) {
            faults++;
            throw new FileSystemException(
                    "simulated", null, isDiskFull ? "No space left on device" : "Input/output error");
        }
    }
}
