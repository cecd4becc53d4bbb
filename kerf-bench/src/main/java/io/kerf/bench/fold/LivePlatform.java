package io.kerf.bench.fold;

import io.kerf.bench.Launcher;
import io.kerf.faas.agent.Folders;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.node.NodeFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** {@code kerf faas up} in a JVM of its own. */
public final class LivePlatform implements AutoCloseable {
    private final Path folder = Files.createTempDirectory("kerf-bench");
    private final Process process;

    public LivePlatform(String... options) throws IOException {
        var command = new ArrayList<>(List.of("faas", "up"));
        command.addAll(List.of("--dir", folder.toString(), "--listen", "127.0.0.1:0"));
        command.addAll(List.of(options));
        process = Launcher.command(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.inputReader().readLine() == null) {
            close();
            throw new IOException("the platform did not start");
        }
    }

    public ApiClient client() throws IOException {
        return new NodeFolder(folder).client();
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        process.onExit().join();
        Folders.delete(folder);
    }
}
