package io.kerf.faas.replay;

import io.kerf.faas.trace.Cost;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Trace;
import java.util.Locale;

/** Traces have no code. This Python action takes a function's memory and times, and folds about as its costs say. */
final class StandIn {
    private static final int PAGE = 4096;
    private static final int PAGES_PER_MB = 256;

    /** The share of a page that differs between sandboxes of one function, as in the measured ones. */
    private static final double OWN_SHARE = 0.05;

    private StandIn() {}

    /** {@code bare} is an interpreter with nothing loaded, whose costs come anyway. */
    static String code(Trace.Function function, Profile profile, Profile bare) {
        double extraMb = profile.get(Cost.WARM_MB) - bare.get(Cost.WARM_MB);
        double baseShare = (profile.get(Cost.BASE_MB) - bare.get(Cost.BASE_MB)) / Math.max(1, extraMb);
        int pages = (int) Math.max(1, extraMb * PAGES_PER_MB);
        double touchedMb = working(profile) - working(bare);
        return String.format(
                Locale.ROOT,
                """
                import mmap, os, random, time
                began = time.monotonic()
                PAGE, pages, common, own, touched = 4096, %d, %d, %d, %d
                memory = mmap.mmap(-1, pages * PAGE, flags=mmap.MAP_PRIVATE)
                same = random.Random(%d)
                for page in range(pages):
                    memory[page * PAGE:page * PAGE + common + own] = same.randbytes(common) + os.urandom(own)
                time.sleep(max(0, %.3f - (time.monotonic() - began)))

                def main(args):
                    began = time.monotonic()
                    total = sum(memory[page * PAGE] for page in range(touched))
                    time.sleep(max(0, %.3f - (time.monotonic() - began)))
                    return {"total": total}
                """,
                pages,
                (int) (PAGE * Math.clamp(baseShare - OWN_SHARE, 0, 1 - OWN_SHARE)),
                (int) (PAGE * OWN_SHARE),
                Math.clamp((long) (touchedMb * PAGES_PER_MB), 0, pages),
                Integer.toUnsignedLong(function.name().hashCode()),
                (profile.get(Cost.COLD_MS) - bare.get(Cost.COLD_MS)) / 1000,
                profile.get(Cost.RUN_MS) / 1000);
    }

    private static double working(Profile profile) {
        return profile.get(Cost.ALONE_AWAKE_MB) - profile.get(Cost.ALONE_FOLDED_MB);
    }
}
