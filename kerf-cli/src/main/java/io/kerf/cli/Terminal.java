package io.kerf.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.Console;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Whether a person is watching, and how to ask them for a secret. */
public record Terminal(boolean showsOutput, boolean showsErrors) {
    public static final Terminal NONE = new Terminal(false, false);

    private static final File CONTROLLING = new File("/dev/tty");

    static Terminal ofProcess() {
        return new Terminal(isTerminal(1), isTerminal(2));
    }

    /** Reads a line without showing it. Standard input and output may be carrying data meanwhile. */
    public String askSecret(String prompt) throws IOException {
        Console console = System.console();
        if (console != null && console.isTerminal()) {
            char[] typed = console.readPassword("%s", prompt);
            return typed == null ? "" : new String(typed);
        }
        var restoreEcho = new Thread(() -> stty("echo"));
        Runtime.getRuntime().addShutdownHook(restoreEcho);
        try (InputStream keyboard = new FileInputStream(CONTROLLING)) {
            if (!stty("-echo")) {
                throw new IOException("cannot hide a typed password here; use --password-file or KERF_PASSWORD");
            }
            System.err.print(prompt);
            var line = new ByteArrayOutputStream();
            for (int next = keyboard.read(); next >= 0 && next != '\n'; next = keyboard.read()) {
                line.write(next);
            }
            System.err.println();
            return line.toString(UTF_8);
        } finally {
            stty("echo");
            Runtime.getRuntime().removeShutdownHook(restoreEcho);
        }
    }

    private static boolean stty(String setting) {
        try {
            return new ProcessBuilder("stty", setting)
                            .redirectInput(CONTROLLING)
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException noStty) {
            return false;
        }
    }

    private static boolean isTerminal(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty") || device.equals("/dev/console");
        } catch (IOException | UnsupportedOperationException notLinux) {
            Console console = System.console();
            return console != null && console.isTerminal();
        }
    }
}
