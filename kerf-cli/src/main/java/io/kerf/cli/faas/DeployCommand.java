package io.kerf.cli.faas;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.cli.Kerf;
import io.kerf.faas.Action;
import io.kerf.faas.Json;
import io.kerf.faas.Language;
import io.kerf.faas.http.ActionZip;
import io.kerf.faas.http.ApiClient;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code kerf faas deploy}. */
@Command(name = "deploy", description = "Add or replace an action.")
final class DeployCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The action's name.")
    String name;

    @Parameters(
            index = "1",
            paramLabel = "FILE",
            description = "Python or JavaScript source that defines main(args),"
                    + " or a zip file with __main__.py, package.json or index.js.")
    Path file;

    @Option(
            names = "--kind",
            paramLabel = "KIND",
            description = "python or nodejs. Default: by the file's ending, or a zip file's contents.")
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

    @Option(
            names = "--params",
            paramLabel = "JSON",
            description = "Defaults for its arguments, an object. Default: those that it has.")
    @Nullable
    String parameters;

    @Override
    public Integer call() throws IOException {
        Action.requireActionName(name);
        ObjectNode defaults = parameters == null ? null : Json.parseObject(parameters, "--params");
        String code;
        Language language;
        if (isZip()) {
            ActionZip zip = ActionZip.read(file);
            code = Base64.getEncoder().encodeToString(Files.readAllBytes(file));
            language = kind == null ? zip.language() : Language.ofKind(kind);
        } else {
            code = TextFile.text(file);
            language = kind == null ? languageOf(file, "give --kind python or --kind nodejs") : Language.ofKind(kind);
        }
        ApiClient client = client();
        int millis = Math.clamp(timeout.toMillis(), 0, Integer.MAX_VALUE);
        var action = new Action(client.tenant(), name, language, code, main, memoryMb, millis);
        if (defaults == null) {
            client.deploy(action);
        } else {
            client.deploy(action, defaults);
        }
        print("Deployed " + name, Map.of("name", name, "kind", language.kind()));
        return Kerf.DONE;
    }

    private boolean isZip() throws IOException {
        // Source may come through a pipe, which can be read only once.
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Action.isZip(Base64.getEncoder().encodeToString(in.readNBytes(6)))
                    || file.toString().toLowerCase(Locale.ROOT).endsWith(".zip");
        }
    }

    /** By the file's ending. {@code advice} ends the message if that says nothing. */
    static Language languageOf(Path file, String advice) {
        return switch (file.toString().toLowerCase(Locale.ROOT).replaceFirst("(?s).*\\.", "")) {
            case "py" -> Language.PYTHON;
            case "js", "cjs" -> Language.NODEJS;
            default -> throw new IllegalArgumentException(file + " ends in neither .py nor .js; " + advice);
        };
    }
}
