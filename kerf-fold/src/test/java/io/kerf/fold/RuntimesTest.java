package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.BasePool;
import io.kerf.testing.Needs;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A folded process must answer as its twin that was never folded, and must really give its memory back. */
class RuntimesTest {
    private static final String NODE = """
            const table = new Map();
            let seed = 1, sum = 0;
            require('readline').createInterface({ input: process.stdin }).on('line', () => {
              for (let i = 0; i < 20000; i++) {
                seed = seed * 48271 % 2147483647;
                sum = (sum * 31 + (table.get(seed % 30000)?.[1].length ?? 0)) % 1000003;
                table.set(seed % 30000, [seed, 'x'.repeat(seed % 50) + sum]);
              }
              require('crypto').pbkdf2(String(sum), 'salt', 1, 8, 'sha256', (_, key) => console.log(key.toString('hex')));
            });
            """;

    private static final String PYTHON_STEP = """
            if "table" not in globals(): table, numbers, digest = {}, random.Random(1), hashlib.sha256()
            def step():
                for _ in range(20):
                    key = numbers.randrange(200)
                    digest.update(table.pop(key, b""))
                    table[key] = numbers.randbytes(numbers.choice([9, 300, 3000] * 30 + [140000]))
                return digest.hexdigest()
            spawn(step)()
            """;

    static final class JavaSubject {
        public static void main(String[] arguments) throws Exception {
            Map<Integer, String> table = new HashMap<>();
            var random = new Random(1);
            var lines = new BufferedReader(new InputStreamReader(System.in));
            for (int round = 0; lines.readLine() != null; round++) {
                CompletableFuture.runAsync(() ->
                                random.ints(20_000, 0, 50_000).forEach(key -> table.put(key, "v" + key + table.size())))
                        .join();
                if (round % 2 == 1) {
                    System.gc();
                }
                System.out.println(table.hashCode());
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void node(Waking waking) throws Exception {
        Needs.program("node");
        String path = "PATH=" + System.getenv("PATH");
        compareTwins(waking, List.of("/usr/bin/env", path, "node", "-e", NODE));
    }

    @ParameterizedTest
    @EnumSource
    void jvm(Waking waking) throws Exception {
        compareTwins(waking, Subject.java(JavaSubject.class));
    }

    @Test
    void pythonAnswersAlikeThroughManyCycles() throws Exception {
        BasePool pool = Subject.newPool();
        try (var base = Subject.python(pool, Waking.ON_DEMAND);
                var folded = Subject.python(pool, Waking.ON_DEMAND);
                var twin = Subject.python(Waking.ON_DEMAND)) {
            base.ask("1");
            base.fold();
            for (int cycle = 0; cycle < 60; cycle++) {
                assertThat(folded.ask(PYTHON_STEP)).hasSize(64).isEqualTo(twin.ask(PYTHON_STEP));
                folded.cycle();
            }
        }
        assertThat(pool.bytes()).isZero();
    }

    private static void compareTwins(Waking waking, List<String> command) throws Exception {
        BasePool pool = Subject.newPool();
        try (var folded = new Subject(pool, waking, command);
                var twin = new Subject(pool, waking, command)) {
            for (int round = 0; round < 3; round++) {
                assertThat(folded.ask("next")).isNotEqualTo(Subject.DIED).isEqualTo(twin.ask("next"));
                MemoryReport report = folded.fold();
                assertThat(report.residentBytes()).isLessThan(report.warmBytes() / 50);
                folded.memory.wake();
            }
            assertThat(folded.ask("next")).isEqualTo(twin.ask("next"));
        }
        assertThat(pool.report()).isEmpty();
    }
}
