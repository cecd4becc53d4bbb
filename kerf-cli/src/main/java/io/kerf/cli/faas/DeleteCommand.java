package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code kerf faas delete}. */
@Command(name = "delete", description = "Delete an action and its sandboxes.")
final class DeleteCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The action's name.")
    String name;

    @Override
    public Integer call() throws IOException {
        client().delete(name);
        print("Deleted " + name, Map.of("deleted", name));
        return Kerf.DONE;
    }
}
