package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.control.Controller;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code kerf faas start}. */
@Command(name = "start", description = "Start more sandboxes of an action, and wait until they are warm.")
final class StartCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The action's name.")
    String name;

    @Option(names = "--count", paramLabel = "N", description = "How many. Default: 1.")
    int count = 1;

    @Override
    public Integer call() throws IOException {
        if (count < 1 || count > Controller.MAX_START) {
            throw new IllegalArgumentException("--count must be from 1 to " + Controller.MAX_START);
        }
        List<String> started = client().start(name, count);
        print("Started " + sandboxes(started.size()) + " of " + name, Map.of("started", started));
        return Kerf.DONE;
    }
}
