package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class OpenWhiskClientTest {
    @Test
    void theNpmClientManagesAndCallsActionsAndReadsActivations(@TempDir Path folder) throws Exception {
        Needs.program("node");
        Path modules = Needs.projectRoot()
                .resolve(System.getenv().getOrDefault("KERF_NPM_PREFIX", "target/npm"))
                .resolve("node_modules");
        Needs.that(
                Files.exists(modules.resolve("openwhisk")),
                "needs the npm package openwhisk in " + modules + "; .ci/run installs it");
        Files.write(
                folder.resolve("python.zip"),
                Zips.of(
                        "__main__.py", "from helper import twice\ndef main(args): return {'n': twice(args['n'])}",
                        "helper.py", "def twice(n): return 2 * n"));
        Files.write(
                folder.resolve("nodejs.zip"),
                Zips.of(
                        "package.json", "{\"main\": \"app.js\"}",
                        "app.js", "exports.main = ({n}) => ({n: require('twice')(n)})",
                        "node_modules/twice/index.js", "module.exports = (n) => 2 * n"));
        Path platform = folder.resolve("platform");
        try (var node = new TestNode(platform, Isolation.NONE)) {
            // With no environment, the client finds no proxy.
            String output = Shell.run(
                    folder,
                    "env -i NODE_PATH=\"$1\" \"$(command -v node)\" \"$2\" \"$3\" \"$4\"",
                    modules,
                    Path.of(getClass().getResource("openwhisk-client.js").toURI()),
                    Files.readString(platform.resolve("endpoint")).strip(),
                    node.client.addTenant("ada").line());
            assertThat(output).endsWith("all held\n");
            assertThat(node.warnings).noneMatch(warning -> warning.contains("failed"));
        }
    }
}
