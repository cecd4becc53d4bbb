package io.kerf.cli.backup;

import io.kerf.backup.Listener;
import io.kerf.cli.ProgressBar;
import io.kerf.posix.BytePath;

/** Shows what the library reports. {@code verbose} also names each file that is read. */
record Reporter(ProgressBar bar, boolean verbose) implements Listener {
    static String show(BytePath path) {
        return path.isEmpty() ? "." : path.toString();
    }

    @Override
    public void started() {
        bar.restart();
    }

    @Override
    public void advanced(long bytes) {
        bar.advance(bytes);
    }

    @Override
    public void reading(BytePath path) {
        if (verbose) {
            bar.note(show(path));
        }
    }

    @Override
    public void note(String message) {
        bar.note(message);
    }

    @Override
    public void problem(BytePath path, String reason) {
        bar.note("kerf: " + show(path) + ": " + reason);
    }
}
