package io.kerf.cli.faas;

import io.kerf.cli.KerfCommand;
import io.kerf.faas.Json;
import io.kerf.faas.node.NodeFolder;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that finds its platform by a folder. */
abstract class PlatformCommand extends KerfCommand {
    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "The platform's folder. Default: $XDG_DATA_HOME/kerf/faas.")
    @Nullable
    Path dir;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    final NodeFolder folder() {
        return new NodeFolder(dir == null ? context().dataFolder().resolve("faas") : dir);
    }

    final void printJson(Object value) throws IOException {
        context().out().json(generator -> Json.MAPPER.writeValue(generator, value));
    }

    /** Prints the line, or with {@code --json} the value. */
    final void print(String line, Object value) throws IOException {
        if (json) {
            printJson(value);
        } else {
            context().out().line(line);
        }
    }

    final void warn(String warning) {
        context().error("warning: " + warning);
    }

    static String sandboxes(int count) {
        return count + (count == 1 ? " sandbox" : " sandboxes");
    }
}
