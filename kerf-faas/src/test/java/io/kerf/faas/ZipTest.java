package io.kerf.faas;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.http.Refusal;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ZipTest {
    private static final String MAIN = "def main(args): return {}";

    @TempDir
    Path folder;

    @Test
    void archivesAsToolsWriteThemRunInContainersAndSurviveAFold() throws Exception {
        Needs.program("zip");
        Needs.program("node");
        Shell.run(folder, """
                mkdir -p src/data src/virtualenv/lib/python3.9/site-packages; cd src
                printf olá > data/é.txt
                printf '#!/bin/sh\\nprintf ran' > tool; chmod +x tool
                echo 'from subprocess import getoutput' > virtualenv/lib/python3.9/site-packages/vendored.py
                cat > __main__.py <<'END'
                def main(args):
                    import vendored
                    return {"text": open("data/é.txt").read() + vendored.getoutput("./tool")}
                if __name__ == "__main__": raise SystemExit
                END
                cat > index.mjs <<'END'
                import fs from 'fs'; import { execSync } from 'child_process';
                export const main = () => ({ text: fs.readFileSync('data/é.txt') + execSync('./tool') });
                END
                zip -qr ../plain.zip .; zip -qr -fz ../zip64.zip .
                """);
        try (var node = new TestNode(folder.resolve("platform"), Isolation.RUNC)) {
            for (Language language : Language.values()) {
                for (String archive : List.of("plain.zip", "zip64.zip")) {
                    node.client.deploy(Zips.action(language, Files.readAllBytes(folder.resolve(archive))));
                    assertThat(node.invoke("zip")).isEqualTo("cold {\"text\":\"oláran\"}");
                }
                node.client.foldAll();
                assertThat(node.invoke("zip")).startsWith("dedup").contains("ran");
            }
        }
    }

    @Test
    void backslashesSeparateFoldersAndTheLargestArchiveFits() throws Exception {
        Needs.program("node");
        var noise = new byte[Action.MAX_ZIP_BYTES * 97 / 100];
        new Random(1).nextBytes(noise);
        byte[] zip = Zips.of(
                "__main__.py", "from lib.n import n\ndef main(args): return {'n': n}",
                "lib\\", "",
                "lib\\n.py", "n = 1",
                "package.json", "{\"main\": \"lib/n.js\"}",
                "lib\\n.js", "exports.main = () => ({n: 1})",
                "noise", Base64.getEncoder().encodeToString(noise));
        try (var node = new TestNode(folder, Isolation.NONE)) {
            for (Language language : Language.values()) {
                node.client.deploy(Zips.action(language, zip));
                assertThat(node.invoke("zip")).isEqualTo("cold {\"n\":1}");
            }
        }
    }

    @Test
    void badArchivesAreRefusedAndLeaveTheActionAsItWas() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("zip", TestNode.PYTHON_COUNTER);
            for (String name : List.of("../x", "a/../../x", "/x", "..\\x", "C:\\x", "../")) {
                assertRefused(node, Zips.of("__main__.py", MAIN, name, ""), 400, "'" + name + "' would leave");
            }
            assertRefused(node, Zips.of("__main__.py", MAIN, "./__main__.py", ""), 400, "twice");
            assertRefused(node, Zips.of("f/__main__.py", MAIN), 400, "only f/__main__.py; zip the folder's contents");
            assertRefused(node, Zips.of(), 400, "no __main__.py");

            byte[] good = Zips.of("__main__.py", MAIN);
            assertRefused(node, Arrays.copyOf(good, good.length - 30), 400, "cannot be read");
            assertRefused(node, declaring(good, 3), 400, "'__main__.py' is damaged");
            assertRefused(node, declaring(good, 129 << 20), 413, "unpacks to more than");
            String[] many = IntStream.rangeClosed(0, 20_000)
                    .boxed()
                    .flatMap(i -> Stream.of("f" + i, ""))
                    .toArray(String[]::new);
            assertRefused(node, Zips.of(many), 413, "more than 20000 entries");
            assertThat(node.invoke("zip")).isEqualTo("cold {\"calls\":1}");
        }
    }

    /** The archive with another size for its first entry in the central directory. */
    private static byte[] declaring(byte[] zip, int size) {
        int entry = new String(zip, ISO_8859_1).indexOf("PK\1\2");
        return ByteBuffer.wrap(zip.clone())
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(entry + 24, size)
                .array();
    }

    private static void assertRefused(TestNode node, byte[] zip, int status, String words) {
        assertThatThrownBy(() -> node.client.deploy(Zips.action(Language.PYTHON, zip)))
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        Refusal.class, refusal -> assertThat(refusal.status()).isEqualTo(status));
    }
}
