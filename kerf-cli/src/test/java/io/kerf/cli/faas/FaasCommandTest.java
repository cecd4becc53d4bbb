package io.kerf.cli.faas;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.faas.Json;
import io.kerf.faas.Status;
import io.kerf.testing.Needs;
import io.kerf.testing.servers.KerfProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class FaasCommandTest {
    @TempDir
    Path folder;

    @Test
    void aPlatformServesItsCommandsAndLeavesNoContainerWhenKilled() throws Exception {
        Needs.root();
        Needs.program("runc");
        Path source = Files.writeString(
                folder.resolve("Greet.PY"),
                "def main(args):\r\n\r\n  return {'text': 'olá ' + args['name']}\r\n",
                UTF_16);
        List<String> up = List.of("faas", "up", "--dir", dir().toString(), "--listen", "127.0.0.1:0");
        Status status;
        try (var platform = new KerfProcess(folder.resolve("up.log"), "the key is in", List.of(), up)) {
            assertThat(platform.output()).startsWith("Listening on http://127.0.0.1:");
            assertThat(faas("deploy", "greet", source.toString()).status()).isZero();
            assertThat(faas("start", "greet", "--count", "3").out()).isEqualTo("Started 3 sandboxes of greet\n");
            assertThat(faas("fold", "--all").out()).isEqualTo("Folded 3 sandboxes\n");
            assertThat(faas("invoke", "greet", "{\"name\": \"\\u001b\"}").out())
                    .isEqualTo("{\"text\":\"olá \\u001B\"}\n");
            Cli.Run failed = faas("invoke", "greet");
            assertThat(failed.status()).isEqualTo(1);
            assertThat(failed.err()).endsWith("kerf: greet failed: KeyError: 'name'\n");
            assertThat(faas("invoke", "other"))
                    .isEqualTo(new Cli.Run(1, "", "kerf: there is no action named 'other'\n"));
            assertThat(faas("ps").out()).containsPattern("(?s)STATE.*greet +base.*greet +dedup.*greet +warm");
            aTenantDeploysAZipFile();
            status = Json.MAPPER.readValue(faas("ps", "--json").out(), Status.class);
        }
        assertThat(status.sandboxes()).hasSize(3);
        while (dir().resolve("kerf-state/runc").toFile().list().length > 0) {
            Thread.sleep(10);
        }
        assertThat(status.sandboxes()).noneMatch(each -> Files.exists(Path.of("/proc/" + each.pid() + "/exe")));
    }

    @Test
    void mistakesAreNamed() throws Exception {
        Path text = Files.writeString(folder.resolve("f.txt"), "0");
        assertRefused(faas("ps"), 1, "no platform runs in");
        assertRefused(faas("deploy", "f", folder.resolve("none.py").toString()), 1, "No such file");
        assertRefused(faas("deploy", "f", text.toString()), 2, "--kind");
        assertRefused(faas("deploy", "../f", text.toString()), 2, "a name has");
        assertRefused(
                faas("deploy", "f", Files.copy(text, folder.resolve("f.zip")).toString()), 2, "cannot be read");
        assertRefused(faas("ps", "--endpoint", "http://127.0.0.1:1"), 2, "needs --auth-file");
        assertRefused(faas("ps", "--endpoint", "http://127.0.0.1:1", "--auth-file", text.toString()), 1, "user:key");
        assertRefused(faas("invoke", "f", "{n: 1"), 2, "not JSON");
        assertRefused(faas("start", "f", "--count", "0"), 2, "from 1 to 1000");
        assertRefused(faas("up", "--memcap", "1"), 2, "at least 32 MB");
        assertRefused(faas("up", "--chunksperpage", "0"), 2, "from 1 to 64");
        assertRefused(faas("up", "--listen", "127.0.0.1:99999"), 2, "not an address");
    }

    @Test
    void unitsMayBeLeftOut() {
        assertThat(List.of("90", "1.5s", "500ms", "2 min").stream()
                        .map(new Units.Seconds()::convert)
                        .map(Duration::toMillis))
                .containsExactly(90_000L, 1500L, 500L, 120_000L);
        assertThat(List.of("2500", "256MB", "2 GiB", "1.5g").stream().map(new Units.Megabytes()::convert))
                .containsExactly(2500, 256, 2048, 1536);
    }

    private void aTenantDeploysAZipFile() throws Exception {
        String key = Files.writeString(
                        folder.resolve("key"), faas("tenant", "add", "ada").out(), UTF_16)
                .toString();
        Path zip = folder.resolve("archive");
        try (var out = new ZipOutputStream(Files.newOutputStream(zip))) {
            out.putNextEntry(new ZipEntry("__main__.py"));
            out.write("def main(args): return args".getBytes(UTF_8));
        }
        assertThat(faas("deploy", "my zip", zip.toString(), "--params", "{\"n\": 1}", "--auth-file", key)
                        .out())
                .isEqualTo("Deployed my zip\n");
        String endpoint = Files.readString(dir().resolve("endpoint")).strip();
        assertThat(faas("invoke", "my zip", "--auth-file", key, "--endpoint", endpoint)
                        .out())
                .isEqualTo("{\"n\":1}\n");
        assertThat(faas("tenant", "list").out()).containsPattern("ada +tenant +added +1\nkerf +operator");
        assertThat(faas("delete", "my zip", "--auth-file", key).out()).isEqualTo("Deleted my zip\n");
        assertThat(faas("tenant", "remove", "ada").out()).isEqualTo("Removed ada\n");
        assertRefused(faas("ps", "--auth-file", key), 1, "does not accept this key");
    }

    private static void assertRefused(Cli.Run result, int status, String words) {
        assertThat(result.err()).contains(words).hasLineCount(1);
        assertThat(result.status()).isEqualTo(status);
    }

    private Path dir() {
        return folder.resolve("it's a $folder");
    }

    private Cli.Run faas(String... arguments) {
        var line = new ArrayList<>(List.of("faas"));
        line.addAll(List.of(arguments));
        line.addAll(List.of("--dir", dir().toString()));
        return Cli.run(Map.of(), line.toArray());
    }
}
