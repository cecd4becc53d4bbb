package io.kerf.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assertions;

/** Runs bash, for what Java cannot set up or should not be trusted to judge. */
public final class Shell {
    private Shell() {}

    /** Runs a script in a folder, with the arguments as $1 and so on. It must succeed; returns all that it printed. */
    public static String run(Path folder, String script, Object... arguments) {
        var command = new ArrayList<>(List.of("bash", "-euo", "pipefail", "-c", script, "script"));
        for (Object argument : arguments) {
            command.add(argument.toString());
        }
        try {
            Process process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .start();
            process.getOutputStream().close();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            Assertions.assertEquals(0, process.onExit().join().exitValue(), () -> script + "\n" + output);
            return output;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One line for each entry below a folder, with all that a restore must preserve, by an independent program. */
    public static List<String> manifest(Path folder) {
        Needs.program("python3");
        return run(folder, "python3 \"$1\" .", Needs.shared("tools/tree-manifest"))
                .lines()
                .toList();
    }
}
