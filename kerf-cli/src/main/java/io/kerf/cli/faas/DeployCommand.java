package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.Action;
import io.kerf.faas.Language;
import io.kerf.faas.http.ApiClient;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code kerf faas deploy}. */
@Command(name = "deploy", description = "Add or replace an action.")
final class DeployCommand extends PlatformCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The action's name.")
    String name;

    @Parameters(index = "1", paramLabel = "FILE", description = "Python or JavaScript source that defines main(args).")
    Path file;

    @Option(names = "--kind", paramLabel = "KIND", description = "python or nodejs. Default: by the file's ending.")
    @Nullable
    String kind;

    @Option(names = "--main", paramLabel = "FUNCTION", description = "The function to call. Default: main.")
    String main = "main";

    @Option(
            names = "--memory",
            paramLabel = "MB",
            converter = Units.Megabytes.class,
            description = "The memory limit of each sandbox. Default: ${DEFAULT-VALUE}.")
    int memoryMb = Action.DEFAULT_MEMORY_MB;

    @Option(
            names = "--timeout",
            paramLabel = "S",
            converter = Units.Seconds.class,
            description = "The time limit of each call, in seconds or like 500ms. Default: 60.")
    Duration timeout = Duration.ofMillis(Action.DEFAULT_TIMEOUT_MILLIS);

    @Override
    public Integer call() throws IOException {
        Action.requireName(name);
        String code = TextFile.text(file);
        Language language = kind == null ? languageOfFile() : Language.ofKind(kind);
        ApiClient client = folder().client();
        int millis = Math.clamp(timeout.toMillis(), 0, Integer.MAX_VALUE);
        client.deploy(new Action(client.tenant(), name, language, code, main, memoryMb, millis));
        if (json) {
            printJson(Map.of("name", name, "kind", language.kind()));
        } else {
            context().out().line("Deployed " + name);
        }
        return Kerf.DONE;
    }

    private Language languageOfFile() {
        return switch (file.toString().toLowerCase(Locale.ROOT).replaceFirst("(?s).*\\.", "")) {
            case "py" -> Language.PYTHON;
            case "js", "cjs" -> Language.NODEJS;
            default ->
                throw new IllegalArgumentException(
                        file + " ends in neither .py nor .js; give --kind python or --kind nodejs");
        };
    }
}
