package io.kerf.cli.backup;

import io.kerf.backup.scan.StreamSource;
import io.kerf.cli.Context;
import io.kerf.keys.PasswordVariables;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A program whose standard output is backed up. */
final class CommandProducer implements StreamSource.Producer {
    /** The launcher sets a locale for the JVM, and keeps the user's variables under this prefix. */
    private static final String SAVED = "KERF_USERS_";

    private final List<String> words;
    private final Context context;
    private @Nullable Process process;

    CommandProducer(List<String> words, Context context) {
        this.words = words;
        this.context = context;
    }

    @Override
    public InputStream start() throws IOException {
        var builder = new ProcessBuilder(words).redirectInput(Redirect.INHERIT).redirectError(Redirect.INHERIT);
        Map<String, String> environment = builder.environment();
        PasswordVariables.removeFrom(environment);
        for (String name : List.of("LC_ALL", "LANGUAGE")) {
            if (environment.remove(SAVED + name) != null) {
                environment.compute(name, (_, _) -> context.variable(SAVED + name));
            }
        }
        process = builder.start();
        return process.getInputStream();
    }

    @Override
    public void confirm() throws IOException {
        int status = Objects.requireNonNull(process).onExit().join().exitValue();
        if (status != 0) {
            throw new IOException("the command exited with status " + status + ", so no snapshot was saved");
        }
    }
}
