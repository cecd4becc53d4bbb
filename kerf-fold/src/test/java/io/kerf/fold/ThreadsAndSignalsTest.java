package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.fold.FoldableProcess.Waking;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ThreadsAndSignalsTest {
    private static final int SIGUSR1 = 10;
    private static final int SIGCONT = 18;
    private static final int SIGSTOP = 19;
    private static final int SIGRTMIN = 34;

    @ParameterizedTest
    @EnumSource
    void blockedSystemCallsCarryOnUndisturbed(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            // Raw calls, since Python would hide an EINTR by trying again.
            assertThat(subject.ask("""
                    import select
                    buffer, (source, sink), (watched, bell) = fill(allocate(4), 4), os.pipe(), os.pipe()
                    poller = select.epoll(); poller.register(watched, select.EPOLLIN)
                    nap = (ctypes.c_long * 2)(0, 900_000_000)
                    reading = spawn(lambda: syscall(0, source, buffer + PAGE, 5))
                    polling = spawn(lambda: syscall(232, poller.fileno(), buffer + 3 * PAGE, 1, -1))
                    sleeping = spawn(lambda: syscall(35, ctypes.addressof(nap), 0))
                    time.sleep(0.05)
                    """)).isEqualTo("None");
            subject.cycle();
            subject.cycle();
            assertThat(subject.ask("""
                    os.write(sink, b"hello"); os.write(bell, b"!")
                    reading(), polling(), sleeping(), ctypes.string_at(buffer + PAGE, PAGE) == b"hello" + pattern(1)[5:]
                    """)).isEqualTo("(5, 1, 0, True)");
        }
    }

    @ParameterizedTest
    @EnumSource
    void busyThreadsThatComeAndGoLoseNothing(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            subject.ask("""
                    going = True
                    def churn():
                        at, first = fill(allocate(50), 50), 0
                        while going:
                            if not spawn(lambda: holds(at, 50, first))(): return False
                            first += 1; fill(at, 50, first)
                        return True
                    workers = [spawn(churn) for _ in range(3)]
                    0
                    """);
            for (int i = 0; i < 15; i++) {
                subject.cycle();
                subject.ask("time.sleep(0.005)");
            }
            assertThat(subject.ask("going = False\n[each() for each in workers]"))
                    .isEqualTo("[True, True, True]");
        }
    }

    @ParameterizedTest
    @EnumSource
    void noSignalIsLostBeforeDuringOrAfterAFold(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            subject.ask("""
                    counted, counter = os.pipe(); os.set_blocking(counter, False); signal.set_wakeup_fd(counter)
                    signal.signal(34, lambda *_: None)
                    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
                    """);
            subject.process.signal(SIGUSR1);
            var sent = new AtomicInteger();
            Thread sender = Thread.ofPlatform().start(() -> {
                for (; sent.get() < 400; sent.incrementAndGet()) {
                    subject.process.signal(SIGRTMIN);
                    LockSupport.parkNanos(500_000);
                }
            });
            do {
                subject.cycle();
            } while (sender.isAlive());
            assertThat(subject.ask("len(os.read(counted, 1000)), signal.sigpending(), signal.pthread_sigmask(0, [])"))
                    .isEqualTo("(400, {<Signals.SIGUSR1: 10>}, {<Signals.SIGUSR1: 10>})");
        }
    }

    @ParameterizedTest
    @EnumSource
    void anIgnoredSignalInterruptsNothingAfterAWakeAndAHandledOneDoes(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            subject.ask("""
                    import select
                    poller, (watched, bell) = select.epoll(), os.pipe(); poller.register(watched, select.EPOLLIN)
                    wait = lambda: syscall(232, poller.fileno(), allocate(1), 1, -1)
                    0
                    """);
            subject.cycle();

            assertThat(subject.ask("""
                    waiting = spawn(wait); time.sleep(0.05)
                    signal.pthread_kill(threading.enumerate()[-1].ident, signal.SIGWINCH); time.sleep(0.05)
                    os.kill(os.getpid(), signal.SIGCONT); time.sleep(0.05)
                    os.write(bell, b"!"), waiting(), os.read(watched, 1)
                    """)).isEqualTo("(1, 1, b'!')");
            assertThat(subject.ask(
                            "signal.signal(signal.SIGALRM, lambda *_: None); signal.setitimer(0, 0.1, 0.1)\nwait()"))
                    .startsWith("InterruptedError");
        }
    }

    @Test
    void ignoredSignalsDoNotPutOffATimeout() throws Exception {
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("import select; signal.signal(signal.SIGALRM, signal.SIG_IGN)\n0");
            subject.cycle();

            assertThat(subject.ask("""
                    pester = lambda: [(os.kill(os.getpid(), signal.SIGALRM), time.sleep(0.02)) for _ in iter(int, 1)]
                    spawn(pester) and select.epoll().poll(0.3)
                    """)).isEqualTo("[]");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aProcessStoppedByJobControlStaysStopped(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            subject.ask("at = fill(allocate(9), 9)\n0");
            Path stat = Path.of("/proc/" + subject.process.pid() + "/stat");
            subject.process.signal(SIGSTOP);
            Subject.await(() -> Files.readString(stat).contains(") T "));
            subject.cycle();
            subject.cycle();

            subject.tell("'late'");
            assertThat(subject.process.channel().awaitReadable(300)).isFalse();
            subject.process.signal(SIGCONT);
            assertThat(subject.answer()).isEqualTo("late");
            assertThat(subject.ask("holds(at, 9)")).isEqualTo("True");
        }
    }

    @Test
    void aFoldCanBeCalledOffAtAnyPoint() throws Exception {
        var pool = Subject.newPool();
        try (var subject = Subject.python(pool, Waking.ON_DEMAND)) {
            subject.ask("at = fill(allocate(500), 500)\n0");
            int calledOff = 0;
            for (int patience : new int[] {0, 20, 90, 100_000, 0, 3, 30, 100_000}) {
                var asked = new AtomicInteger();
                calledOff += subject.memory.fold(() -> asked.incrementAndGet() > patience) ? 0 : 1;
                subject.memory.wake();
                assertThat(subject.ask("holds(at, 500)")).isEqualTo("True");
            }
            assertThat(calledOff).isBetween(4, 6);
        }
        assertThat(pool.bytes()).isZero();
    }
}
