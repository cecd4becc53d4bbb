package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.cli.Output;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.fold.store.PageCounts;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code kerf faas ps}. */
@Command(name = "ps", description = "List sandboxes: state, memory before and now, and pages by kind.")
final class PsCommand extends ClientCommand {
    @Option(
            names = {"-a", "--all"},
            description = "Also list the last ones purged, and why.")
    boolean all;

    @Override
    public Integer call() throws IOException {
        Status status = client().status();
        if (json) {
            printJson(status);
            return Kerf.DONE;
        }
        Output out = context().out();
        var rows = new ArrayList<List<String>>();
        rows.add(List.of(
                "ID", "NODE", "ACTION", "STATE", "PID", "BEFORE", "NOW", "ZERO", "IDENTICAL", "PATCHED", "COMPRESSED"));
        status.sandboxes().forEach(sandbox -> rows.add(row(sandbox)));
        out.table(rows);
        for (Status.Purged gone : all ? status.purged() : List.<Status.Purged>of()) {
            out.line(gone.id() + " " + gone.action() + " " + SandboxState.PURGED.label() + ": " + gone.reason());
        }
        long shared =
                status.bases().stream().mapToLong(Status.Base::memoryBytes).sum();
        out.line(sandboxes(status.sandboxes().size()) + "; shared pages take " + Sizes.format(shared) + "; in all "
                + Sizes.format(status.memoryBytes()) + " of " + Sizes.format(status.capBytes()));
        return Kerf.DONE;
    }

    private static List<String> row(Status.Sandbox sandbox) {
        PageCounts pages = sandbox.pages();
        return Stream.concat(
                        Stream.of(
                                sandbox.id(),
                                sandbox.node(),
                                sandbox.action(),
                                sandbox.state().label(),
                                sandbox.pid() == 0 ? "-" : Integer.toString(sandbox.pid()),
                                Sizes.format(sandbox.warmBytes()),
                                Sizes.format(sandbox.memoryBytes())),
                        Stream.of(pages.zero(), pages.identical(), pages.patched(), pages.compressed())
                                .map(count -> pages.total() == 0 ? "-" : count.toString()))
                .toList();
    }
}
