package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.fold.linux.Proc;
import io.kerf.testing.Shell;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ActionFailureTest {
    private static final String PYTHON = """
            import os
            def main(args):
                kept = []
                if "throw" in args: raise ValueError("no good")
                if "exit" in args: print("last words"); os._exit(3)
                if "list" in args: return [1]
                if "huge" in args: return {"text": "x" * 2000000}
                if "chatter" in args: print("x" * 500000)
                while "hang" in args: pass
                while "grow" in args: kept.append(os.urandom(1 << 20))
                return args
            """;

    private static final String NODEJS = """
            exports.main = async (args) => {
              const kept = [];
              if (args.throw) throw new Error('no good');
              if (args.exit) { console.log('last words'); process.exit(3); }
              if (args.list) return [1];
              if (args.huge) return { text: 'x'.repeat(2000000) };
              if (args.chatter) console.log('x'.repeat(500000));
              while (args.hang);
              while (args.grow) kept.push(Buffer.alloc(1 << 20, 1));
              return args;
            };
            """;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"RUNC,PYTHON", "RUNC,NODEJS", "NONE,PYTHON", "NONE,NODEJS"})
    void eachFailureIsNamedAndHarmsNoOtherSandbox(Isolation isolation, Language language) throws Exception {
        String code = language == Language.PYTHON ? PYTHON : NODEJS;
        try (var node = new TestNode(folder, isolation)) {
            node.deploy("bystander", TestNode.PYTHON_COUNTER);
            node.invoke("bystander");
            node.deploy("f", language, code, 64, 60_000);
            node.deploy("hasty", language, code, 64, 200);

            assertThat(node.invoke("f", "{\"throw\":1}"))
                    .startsWith("cold {\"error\"")
                    .contains("Error: no good");
            assertThat(node.invoke("f", "{\"list\":1}")).startsWith("warm").contains("the action returned");
            assertThat(node.client.invoke("f", "{\"chatter\":1}").logs().getLast())
                    .contains("was dropped");
            assertThat(node.client.invoke("f", "{}").logs()).isEmpty();
            String large = "{\"text\":\"" + "é☃".repeat(40_000) + "\"}";
            assertThat(node.invoke("f", large)).isEqualTo("warm " + large);
            node.client.foldAll();
            assertThat(node.invoke("f", "{\"grow\":1}")).contains("exceeded its memory limit of 64 MB");
            assertThat(node.invoke("f", "{\"exit\":1}"))
                    .startsWith("cold")
                    .contains("ended without an answer", "last words");
            assertThat(node.invoke("f", "{\"huge\":1}")).contains("result is larger than 1048576 bytes");
            assertThat(node.invoke("hasty", "{\"hang\":1}")).contains("exceeded its time limit of 200 ms");

            assertThat(node.invoke("bystander")).isEqualTo("dedup {\"calls\":2}");
            assertThat(node.states()).containsExactly("warm");
        }
    }

    @Test
    void memoryThatIsFoldedAwayStillCountsTowardsTheLimit() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy(
                    "hoard", Language.PYTHON, "kept = []\ndef main(args): kept.append(b'x' * (20 << 20))", 40, 60_000);
            assertThat(node.invoke("hoard")).isEqualTo("cold {}");
            node.client.foldAll();

            assertThat(node.invoke("hoard")).contains("exceeded its memory limit of 40 MB");
        }
    }

    @Test
    void anActionThatCannotLoadSaysWhy() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("syntax", "def main(args:\n");
            node.deploy("empty", "x = 1");
            node.deploy("js", Language.NODEJS, "require('no-such-module')", 256, 60_000);
            assertThat(node.invoke("syntax")).contains("failed to load: SyntaxError", "line 1");
            assertThat(node.invoke("empty")).contains("defines no function main(args)");
            assertThat(node.invoke("js")).contains("Cannot find module 'no-such-module'");
            node.deploy("raises", "x = 1\nraise KeyError(x)");
            node.deploy("typo", Language.NODEJS, "\n\nlet = = 1;", 256, 60_000);
            assertThat(node.invoke("raises")).contains("failed to load: KeyError", "line 2");
            assertThat(node.invoke("typo")).contains("failed to load: SyntaxError", "typo.js:3");
            assertThat(node.states()).isEmpty();
        }
    }

    @Test
    void aCallIsNotBlamedForAChildThatWasKilledBetweenCalls() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("f", Language.PYTHON, """
                    import os, signal, time
                    def main(args):
                        if "child" in args:
                            ready, tell = os.pipe()
                            if os.fork() == 0:
                                signal.signal(signal.SIGUSR1, lambda *_: b"x" * (500 << 20))
                                os.write(tell, b".")
                                while True:
                                    time.sleep(0.05)
                            os.read(ready, 1)
                    """, 64, 60_000);
            assertThat(node.invoke("f", "{\"child\":1}")).isEqualTo("cold {}");
            long sandbox = node.client.status().sandboxes().getFirst().pid();
            ProcessHandle child =
                    ProcessHandle.of(sandbox).orElseThrow().children().findAny().orElseThrow();
            Shell.run(folder, "kill -USR1 $1", child.pid());
            TestNode.await(() -> child.info().command().isEmpty());

            assertThat(node.invoke("f")).isEqualTo("cold {}");
        }
    }

    @Test
    void aChildThatIsKilledForMemoryFailsItsOwnCallHoweverSoonThatAnswers() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("f", Language.PYTHON, """
                    import os
                    def main(args):
                        if os.fork() == 0: b"x" * (500 << 20)
                        os.wait()
                    """, 32, 60_000);
            for (int call = 0; call < 3; call++) {
                assertThat(node.invoke("f")).contains("exceeded its memory limit of 32 MB");
            }
        }
    }

    @Test
    void aProcessThatOutgrewItsLimitWhileIdleIsReplacedThoughItWasFolded() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("f", Language.PYTHON, """
                    import signal
                    kept = []
                    signal.signal(signal.SIGUSR1, lambda *_: kept.append(b"x" * (60 << 20)))
                    def main(args): return {"kept": len(kept)}
                    """, 40, 60_000);
            assertThat(node.invoke("f")).isEqualTo("cold {\"kept\":0}");
            long sandbox = node.client.status().sandboxes().getFirst().pid();
            Shell.run(folder, "kill -USR1 $1", sandbox);
            TestNode.await(() -> Proc.privateBytes((int) sandbox) > 60 << 20);
            node.client.foldAll();

            assertThat(node.invoke("f")).isEqualTo("cold {\"kept\":0}");
        }
    }

    @Test
    void outputThatAnActionBuffersBelongsToItsOwnCall() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("f", """
                    import io, sys
                    sys.stdout = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8")
                    def main(args): print("hello")
                    """);
            assertThat(node.client.invoke("f", "{}").logs()).containsExactly("hello");
        }
    }

    @Test
    void anActionThatSilencesItsOutputIsStillAnswered() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            String code = "process.stdout.write = () => true; exports.main = () => ({});";
            node.deploy("js", Language.NODEJS, code, 256, 60_000);
            assertThat(node.invoke("js")).isEqualTo("cold {}");
        }
    }

    @Test
    void longNumbersAndDynamicImportsAreNoFailure() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("long", "def main(args): return {'n': 10 ** 4000}");
            assertThat(node.invoke("long")).isEqualTo("cold {\"n\":1" + "0".repeat(4000) + "}");
            // Node.js before 20.12 has no way to allow it.
            node.deploy("js", Language.NODEJS, """
                    const load = (name) => require('vm').constants ? import(name) : require(name);
                    exports.main = async () => ({ sep: (await load('node:path')).sep });""", 256, 60_000);
            assertThat(node.invoke("js")).isEqualTo("cold {\"sep\":\"/\"}");
        }
    }
}
