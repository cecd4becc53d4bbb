package io.kerf.cli;

import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/**
 * A subcommand. It returns its exit status. To fail, it throws an {@link java.io.IOException} (status 1) or an
 * {@link IllegalArgumentException} (status 2) whose message names the cause and the way out.
 */
public abstract class KerfCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    protected final Context context() {
        return ((Kerf) spec.root().userObject()).context;
    }
}
