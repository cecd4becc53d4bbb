package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.FoldOutcome;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code kerf faas fold}. */
@Command(name = "fold", description = "Fold idle sandboxes now, and wait until they are folded.")
final class FoldCommand extends ClientCommand {
    @Option(names = "--all", required = true, description = "Every idle sandbox.")
    boolean all;

    @Override
    public Integer call() throws IOException {
        FoldOutcome outcome = client().foldAll();
        print("Folded " + sandboxes(outcome.folded()), outcome);
        outcome.failures().forEach(context()::error);
        return outcome.failures().isEmpty() ? Kerf.DONE : Kerf.FAILED;
    }
}
