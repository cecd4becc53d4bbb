package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.CorruptPageException;
import io.kerf.fold.store.Damage;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailureTest {
    @TempDir
    Path folder;

    /** An agent to be killed. Its subject has a child, and once woken checks missing pages without pause. */
    static final class DoomedAgent {
        public static void main(String[] arguments) throws Exception {
            var subject = Subject.python(Waking.ON_DEMAND);
            String child = subject.ask("at = fill(allocate(8000), 8000)\nos.fork() or time.sleep(600)");
            if (!arguments[0].equals("warm")) {
                subject.fold();
            }
            if (arguments[0].equals("woken")) {
                subject.memory.wake();
                subject.ask("holds(at, 1)");
                subject.tell("holds(at, 8000) or open('" + arguments[1] + "', 'w')");
            }
            if (arguments[0].equals("forking")) {
                subject.memory.wake();
                subject.tell("in_child(lambda: os.setsid() or (holds(at, 8000) or open('" + arguments[1]
                        + "', 'w')) and os.read(0, 1))");
                ProcessHandle parent = ProcessHandle.of(subject.process.pid()).orElseThrow();
                while (parent.children().count() < 2) {
                    Thread.onSpinWait();
                }
                child = parent.children().map(each -> "" + each.pid()).collect(Collectors.joining(" "));
            }
            System.out.println(subject.process.pid() + " " + child);
            Thread.sleep(120_000);
        }
    }

    /** Prints how much of a process is back right after a wake, and whether it is right. */
    static final class UnprivilegedAgent {
        public static void main(String[] arguments) throws Exception {
            try (var subject = Subject.python(Waking.ON_DEMAND)) {
                subject.ask("at = fill(allocate(2000), 2000)\n0");
                subject.cycle();
                System.out.println(
                        (subject.memory.report().residentBytes() > 2000 * 4096) + " " + subject.ask("holds(at, 2000)"));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"warm,false", "folded,false", "woken,false", "warm,true", "woken,true", "forking,false", "forking,true"
    })
    void nothingOutlivesAKilledAgentOrSeesZeros(String state, boolean withItsGuardian) throws Exception {
        Path sawWrongMemory = folder.resolve("wrong");
        Process agent = new ProcessBuilder(Subject.java(DoomedAgent.class, state, sawWrongMemory.toString())).start();
        String pids;
        try {
            pids = agent.inputReader().readLine();
            if (withItsGuardian) {
                Shell.run(folder, "kill -STOP \"$1\"", agent.pid());
                ProcessHandle guardian = agent.children().findAny().orElseThrow();
                guardian.destroyForcibly();
                Subject.await(() -> guardian.info().command().isEmpty());
            }
        } finally {
            agent.destroyForcibly().waitFor();
        }
        for (String pid : pids.split(" ")) {
            Subject.await(() -> Subject.isGone(Long.parseLong(pid)));
        }
        assertThat(sawWrongMemory).doesNotExist();
    }

    @Test
    void withoutThePrivilegeEverythingIsWrittenBackFirst() throws Exception {
        Needs.root();
        var command = new ArrayList<>(List.of("setpriv", "--bounding-set", "-sys_ptrace"));
        command.addAll(Subject.java(UnprivilegedAgent.class));
        Process agent = new ProcessBuilder(command).redirectErrorStream(true).start();
        assertThat(agent.inputReader().lines()).containsExactly("true True");
        assertThat(agent.waitFor()).isZero();
    }

    @Test
    void aDamagedPatchKillsTheProcessBeforeItRuns() throws Exception {
        var pool = Subject.newPool();
        try (var first = Subject.python(pool, Waking.ALL_FIRST);
                var second = Subject.python(pool, Waking.ALL_FIRST)) {
            first.ask("0");
            first.fold();
            second.ask("0");
            second.fold();
            second.tell("open('" + folder.resolve("ran") + "', 'w')");
            Damage.encodedPages(second.memory.pages());
            assertThatThrownBy(second.memory::wake).isInstanceOf(CorruptPageException.class);
            Subject.await(() -> !second.process.isAlive());
            assertThat(folder.resolve("ran")).doesNotExist();

            first.memory.wake();
            assertThat(first.ask("1 + 1")).isEqualTo("2");
        }
    }

    @Test
    void aDamagedBaseKillsTheProcessAtItsFaultAndIsNotUsedAgain() throws Exception {
        Needs.root();
        var pool = Subject.newPool();
        try (var first = Subject.python(pool, Waking.ON_DEMAND);
                var second = Subject.python(pool, Waking.ON_DEMAND)) {
            first.ask("at = fill(allocate(500), 500)\n0");
            first.cycle();
            first.ask("0");
            Damage.base(first.memory.pages());
            assertThat(first.ask("holds(at, 500)")).isEqualTo(Subject.DIED);
            assertThat(first.memory.failure().orElseThrow()).contains("failed its checksum");

            second.ask("0");
            assertThat(second.fold().madeBase()).isTrue();
            second.memory.wake();
            assertThat(second.ask("1 + 1")).isEqualTo("2");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"discard()", "in_child(discard)", "in_child(lambda: in_child(discard))"})
    void discardingALibrarysDataIsFatalRatherThanWrong(String deed) throws Exception {
        Needs.root();
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("0");
            subject.cycle();
            assertThat(subject.ask("""
                    data = ctypes.addressof(ctypes.c_int.in_dll(libc, '_IO_2_1_stdout_')) & -PAGE
                    discard = lambda: madvise(data, 1, DONTNEED) or time.sleep(50)
                    """ + deed)).isEqualTo(Subject.DIED);
            assertThat(subject.memory.failure().orElseThrow()).contains("library's data");
        }
    }

    @Test
    void aProcessKilledWhileFoldedDoesNotWake() throws Exception {
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("spawn(lambda: time.sleep(600))");
            subject.fold();
            subject.process.signal(9);
            Subject.await(() -> !subject.process.isAlive());
            assertThatThrownBy(subject.memory::wake).hasMessageContaining("ended while it was folded");
        }
    }

    @Test
    void aProcessWithAsynchronousBuffersIsLeftRunning() throws Exception {
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            assertThat(subject.ask("syscall(206, 1, allocate(1))")).isEqualTo("0");
            assertThatThrownBy(subject::fold).isInstanceOf(IOException.class).hasMessageContaining("asynchronous I/O");
            assertThat(subject.ask("1 + 1")).isEqualTo("2");
        }
    }

    @Test
    void aProcessIsFoldedOnlyWhileNoThreadHoldsARobustMutex() throws Exception {
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("""
                    mutex, kind = ctypes.c_void_p(allocate(1)), ctypes.c_void_p(allocate(1))
                    libc.pthread_mutexattr_setrobust(kind, 1)
                    libc.pthread_mutex_init(mutex, kind)
                    held, done = threading.Event(), threading.Event()
                    def hold():
                        libc.pthread_mutex_lock(mutex)
                        held.set()
                        done.wait()
                    spawn(hold)
                    held.wait()""");
            assertThatThrownBy(subject::fold).isInstanceOf(IOException.class).hasMessageContaining("robust mutex");

            String ownerDied = "130";
            assertThat(subject.ask("done.set()\nlibc.pthread_mutex_lock(mutex)"))
                    .isEqualTo(ownerDied);
            subject.ask("libc.pthread_mutex_consistent(mutex)\nlibc.pthread_mutex_unlock(mutex)");
            subject.fold();
            subject.memory.wake();
            assertThat(subject.ask("1 + 1")).isEqualTo("2");
        }
    }

    @Test
    void aChildThatEscapesTheKillStillGetsAllItsMemory() throws Exception {
        Needs.root();
        Path verdict = folder.resolve("verdict");
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("""
                    at, parent = fill(allocate(8000), 8000), os.getpid()
                    def outlive():
                        while os.getppid() == parent: time.sleep(0.01)
                        time.sleep(0.2)
                        os.symlink(str(holds(at, 8000)), "%s"); os._exit(0)
                    0
                    """.formatted(verdict));
            subject.cycle();
            subject.ask("child = os.fork() or outlive()\nos.setpgid(child, child)");
        }

        Subject.await(() -> Files.isSymbolicLink(verdict));
        assertThat(Files.readSymbolicLink(verdict)).hasToString("True");
    }

    @Test
    void closingLeavesNoProcessAndNoDescriptor() throws Exception {
        try (var loadsClasses = Subject.python(Waking.ON_DEMAND)) {
            loadsClasses.ask("0");
            loadsClasses.cycle();
        }
        long open = descriptors();
        long child;
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("0");
            subject.cycle();
            child = Long.parseLong(subject.ask("os.fork() or time.sleep(600)"));
            subject.fold();
        }
        Subject.await(() -> Subject.isGone(child));
        assertThat(descriptors()).isLessThanOrEqualTo(open);
    }

    private static long descriptors() throws IOException {
        try (var all = Files.list(Path.of("/proc/self/fd"))) {
            return all.count();
        }
    }
}
