package io.kerf.cli.faas;

import io.kerf.text.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;

/** A command that runs a platform, or a part of one, until it is stopped. */
abstract class ServingCommand extends PlatformCommand {
    final void closeAtExit(Closeable part) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                part.close();
            } catch (IOException e) {
                context().error(Failures.describe(e));
            }
        }));
    }

    /** Scripts wait for this line, so it is not held back. */
    final void announce(String line, Map<String, String> fields) throws IOException {
        print(line, fields);
        context().out().flush();
    }
}
