package io.kerf.cli.faas;

import io.kerf.faas.http.ApiClient;
import io.kerf.faas.http.Credentials;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that calls a running platform as one of its tenants. */
abstract class ClientCommand extends PlatformCommand {
    @Option(
            names = "--auth-file",
            paramLabel = "FILE",
            description = "A file with the user:key to call as. Default: the operator's, in DIR/auth.")
    @Nullable
    Path authFile;

    @Option(
            names = "--endpoint",
            paramLabel = "URL",
            description = "The platform's address, instead of its folder. Needs --auth-file.")
    @Nullable
    String endpoint;

    final ApiClient client() throws IOException {
        if (endpoint == null) {
            return authFile == null ? folder().client() : folder().client().as(credentials(authFile));
        }
        if (authFile == null) {
            throw new IllegalArgumentException("--endpoint needs --auth-file");
        }
        if (!endpoint.strip().matches("(?i)https?://([\\w.-]+|\\[[\\w:.]+])(:\\d{1,5})?/?")) {
            throw new IllegalArgumentException("'" + endpoint + "' is not an address like http://127.0.0.1:3233");
        }
        return new ApiClient(URI.create(endpoint.strip()), credentials(authFile));
    }

    private static Credentials credentials(Path file) throws IOException {
        List<TextFile.Line> lines = TextFile.lines(file);
        try {
            return Credentials.parse(lines.isEmpty() ? "" : lines.getFirst().text());
        } catch (IllegalArgumentException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
        }
    }
}
