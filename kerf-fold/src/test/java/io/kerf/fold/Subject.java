package io.kerf.fold;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.Owner;
import io.kerf.fold.store.StoreSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** A real process that answers each line with a line. */
final class Subject implements AutoCloseable {
    static final String DIED = "(died)";

    final GuardedProcess process;
    final FoldableProcess memory;

    Subject(BasePool pool, Waking waking, List<String> command) throws IOException {
        var words = new ArrayList<>(List.of("/bin/sh", "-c", "exec \"$@\" <&3 >&3", "sh"));
        words.addAll(command);
        process = GuardedProcess.start(words, Map.of(), Path.of("/"));
        memory = new FoldableProcess(process, pool, new Owner("tenant", command.getFirst(), 1), waking);
    }

    static BasePool newPool() {
        return new BasePool(new EmbeddedRegistry(), StoreSettings.DEFAULT);
    }

    static Subject python(BasePool pool, Waking waking) throws IOException {
        try (var in = Subject.class.getResourceAsStream("subject.py")) {
            return new Subject(pool, waking, List.of("/usr/bin/python3", "-c", new String(in.readAllBytes(), UTF_8)));
        }
    }

    static Subject python(Waking waking) throws IOException {
        return python(newPool(), waking);
    }

    static List<String> java(Class<?> main, String... arguments) {
        Stream<String> start = Stream.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName());
        return Stream.concat(start, Stream.of(arguments)).toList();
    }

    static void await(Callable<Boolean> condition) throws Exception {
        for (long end = System.nanoTime() + 60_000_000_000L; !condition.call(); Thread.sleep(5)) {
            if (System.nanoTime() > end) {
                throw new AssertionError("waited a minute in vain");
            }
        }
    }

    static boolean isGone(long pid) {
        try {
            return Files.readString(Path.of("/proc/" + pid + "/stat")).contains(") Z ");
        } catch (IOException gone) {
            return true;
        }
    }

    void tell(String lines) throws IOException {
        byte[] bytes = (lines.strip().replace("\n", "\\n") + "\n").getBytes(UTF_8);
        process.channel().send(bytes, 0, bytes.length);
    }

    /** For Python, the value of the last line. */
    String ask(String lines) throws IOException {
        try {
            tell(lines);
        } catch (IOException closed) {
            return DIED;
        }
        return answer();
    }

    String answer() throws IOException {
        var answer = new StringBuilder();
        var buffer = new byte[4096];
        while (answer.indexOf("\n") < 0) {
            if (!process.channel().awaitReadable(60_000)) {
                throw new AssertionError("no answer came");
            }
            try {
                int count = process.channel().read(buffer);
                if (count == 0) {
                    return DIED;
                }
                answer.append(new String(buffer, 0, count, UTF_8));
            } catch (IOException reset) {
                return DIED;
            }
        }
        return answer.toString().strip();
    }

    MemoryReport fold() throws IOException {
        if (!memory.fold(() -> false)) {
            throw new AssertionError("not folded");
        }
        return memory.report();
    }

    void cycle() throws IOException {
        fold();
        memory.wake();
    }

    @Override
    public void close() throws IOException {
        memory.close();
    }
}
