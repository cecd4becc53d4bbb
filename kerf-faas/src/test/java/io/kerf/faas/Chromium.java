package io.kerf.faas;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.nio.file.Path;

/** Opens a page in a headless Chromium that can reach nothing but loopback. */
public final class Chromium {
    private Chromium() {}

    /** What look.js finds on the page. The screenshot goes to {@code target/NAME.png}. */
    public static JsonNode look(Path scratch, String url, String userAndKey, String name) throws Exception {
        Needs.program("chromium");
        Needs.program("node");
        String found = Shell.run(
                scratch,
                "node \"$@\"",
                Path.of(Chromium.class.getResource("look.js").toURI()),
                url,
                userAndKey,
                Path.of("target", name + ".png").toAbsolutePath());
        return Json.parseObject(found, "what Chromium found");
    }
}
