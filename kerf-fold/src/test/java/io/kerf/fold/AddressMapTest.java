package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.testing.Needs;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Changes to the address map while pages are still missing. */
class AddressMapTest {
    private static final String WANDERING = """
            def wander(first):
                here, pages = at + first * PAGE, 1000
                for _ in range(30):
                    here = mremap(here, pages, pages + 500); here = mremap(here, pages + 500, pages)
                return holds(here, 1000, first)
            def wander_at_once():
                waits = [spawn(lambda first=first: wander(first)) for first in range(0, 4000, 1000)]
                return all([wait() for wait in waits])
            """;

    private Subject subject;

    @BeforeEach
    void foldAndWake() throws IOException {
        Needs.root();
        subject = Subject.python(Waking.ON_DEMAND);
        subject.ask("at = fill(allocate(4000), 4000)\n0");
        subject.cycle();
        subject.ask("0");
        assertThat(subject.memory.report().residentBytes()).isLessThan(4000 * 4096 / 2);
    }

    @AfterEach
    void close() throws IOException {
        if (subject != null) {
            subject.close();
        }
    }

    @Test
    void childrenAndGrandchildrenGetTheMemoryOfTheirBirth() throws IOException {
        assertHolds("in_child(lambda: in_child(lambda: holds(at, 4000)) and holds(at, 4000)) and holds(at, 4000)");
    }

    @Test
    void aChildIsUntouchedByWhatItsParentDoesNext() throws IOException {
        subject.ask("""
                gate, key = os.pipe()
                child = os.fork() or os._exit(0 if os.read(gate, 1) and holds(at, 4000) else 1)
                madvise(at + 3000 * PAGE, 1000, DONTNEED); fill(at + 2000 * PAGE, 10, 77)
                0
                """);
        subject.cycle();
        assertThat(subject.ask("os.write(key, b'!')\nos.waitpid(child, 0)[1]")).isEqualTo("0");
    }

    @Test
    void wipeOnForkGivesTheChildZeros() throws IOException {
        subject.ask("madvise(at, 100, WIPEONFORK), madvise(at + 200 * PAGE, 100, DONTFORK)");
        assertHolds("in_child(lambda: zeros(at, 100) and holds(at + 100 * PAGE, 100, 100)) and holds(at, 4000)");
    }

    @Test
    void movedPagesFollowAndGrowthIsZero() throws IOException {
        subject.ask("to = mremap(at + 10 * PAGE, 3000, 5000, 3, allocate(5000))\n0");
        assertHolds("holds(to, 3000, 10) and zeros(to + 3000 * PAGE, 2000) and holds(at, 10)");
    }

    @Test
    void pagesMovedWithoutUnmappingLeaveZeros() throws IOException {
        subject.ask("to = mremap(at, 4000, 4000, 7, allocate(4000))\n0");
        assertHolds("zeros(at, 4000) and holds(to, 4000)");
    }

    @Test
    void pagesCutOffDoNotComeBackWhenTheMappingGrowsAgain() throws IOException {
        subject.ask("to = mremap(at, 4000, 4000, 3, allocate(4000))\nmremap(to, 4000, 10, 0), mremap(to, 10, 4000, 0)");
        assertHolds("zeros(to + 10 * PAGE, 3990) and holds(to, 10)");
    }

    @Test
    void unmappedAndReplacedPagesStayGone() throws IOException {
        subject.ask("munmap(at + PAGE, 99), allocate(99, at + PAGE), allocate(100, at + 200 * PAGE)");
        assertHolds("zeros(at + PAGE, 99) and zeros(at + 200 * PAGE, 100) and holds(at + 100 * PAGE, 100, 100)");
    }

    @Test
    void discardedPagesAreZeroEvenAfterAnotherFold() throws IOException {
        subject.ask("madvise(at + PAGE, 99, DONTNEED), madvise(at + 200 * PAGE, 9, FREE), fill(at + 200 * PAGE, 9, 5)");
        subject.cycle();
        assertHolds("zeros(at + PAGE, 99) and holds(at, 1) and holds(at + 200 * PAGE, 9, 5)");
    }

    @Test
    void aGuardRegionIsRefusedSinceItWouldDiscardMissingPagesUnseen() throws IOException {
        String guardInstall = "102";
        assertThat(subject.ask("libc.madvise(ctypes.c_void_p(at), ctypes.c_size_t(PAGE), " + guardInstall + ")"))
                .isEqualTo("-1");
        assertThat(subject.ask("""
                span = (ctypes.c_size_t * 2)(at, PAGE)
                libc.syscall(440, os.pidfd_open(os.getpid()), span, 1, %s, 0)""".formatted(guardInstall))).isEqualTo("-1");
        assertHolds("holds(at, 4000)");
    }

    @Test
    void ioUringIsRefusedSinceItsAdviceWouldPassTheFilter() throws IOException {
        assertHolds("libc.syscall(425, 1, ctypes.c_void_p(allocate(1))) == -1 and ctypes.get_errno() == 1");
        assertHolds("libc.syscall(426, -1, 0, 0, 0, 0, 0) == -1 and ctypes.get_errno() == 1");
    }

    @Test
    void callsOfThe32BitInterfaceAreRefusedSinceTheyWouldPassTheFilter() throws IOException {
        // mov eax, 20 (getpid); int 0x80; ret. A kernel without that interface ends the child with a signal.
        assertHolds("""
                code = mmap.mmap(-1, PAGE, prot=7)
                code.write(bytes.fromhex("b814000000cd80c3"))
                getpid = ctypes.CFUNCTYPE(ctypes.c_int)(ctypes.addressof(ctypes.c_char.from_buffer(code)))
                not in_child(lambda: getpid() == os.getpid())""");
    }

    @Test
    void systemCallsReadMissingPages() throws IOException {
        assertHolds("source, sink = os.pipe()\nsyscall(1, sink, at, PAGE) and os.read(source, PAGE) == pattern(0)");
    }

    @Test
    void threadsThatRemapAtOnceNeverSeeWrongPages() throws IOException {
        String answer = subject.ask(WANDERING + "wander_at_once()");

        assertThat(answer).isEqualTo(subject.memory.failure().isPresent() ? Subject.DIED : "True");
    }

    @Test
    void theThreadsOfAChildMayRemapAtOnce() throws IOException {
        assertHolds(WANDERING + "in_child(wander_at_once)");
    }

    @Test
    void aChildHasAllItsMemoryBeforeItRuns() throws IOException {
        foldFarPages();

        assertHolds("in_child(lambda: is_resident(far))");
    }

    @Test
    void whatTheParentWipesJustAfterAForkTheChildKeeps() throws IOException {
        assertThat(subject.ask("""
                child = os.fork() or os._exit(0 if holds(at, 4000) else 1)
                madvise(at, 4000, WIPEONFORK)
                os.waitpid(child, 0)[1]
                """)).isEqualTo("0");
    }

    @Test
    void threadsMayForkAndStartProgramsWhileFoldsComeAndGo() throws IOException {
        subject.ask("""
                import subprocess
                going = True
                def keep(working):
                    while going:
                        if not working(): return False
                    return True
                jobs = 2 * [lambda: in_child(lambda: holds(at, 4000)), lambda: subprocess.call("/bin/true") == 0]
                workers = [spawn(lambda job=job: keep(job)) for job in jobs]
                0
                """);

        for (int i = 0; i < 25; i++) {
            subject.cycle();
            subject.ask("time.sleep(0.01)");
        }

        assertThat(subject.ask("going = False\n[each() for each in workers]")).isEqualTo("[True, True, True, True]");
    }

    @Test
    void aThreadMayForkRightAfterDiscardingMissingPages() throws IOException {
        subject.ask("spawn(lambda: time.sleep(600)) and time.sleep(0.05)");

        assertHolds(
                "all(madvise(at + i * PAGE, 1, DONTNEED) or in_child(lambda: zeros(at + i * PAGE, 1)) for i in range(10))");
    }

    @Test
    void aForkThatRacesWithDiscardsNeverGivesZerosTooEarly() throws IOException {
        // Each page is given up before it is discarded.
        String answer = subject.ask("""
                given_up = ctypes.c_int(0)
                def discard():
                    for page in range(3990):
                        given_up.value = page + 1; madvise(at + page * PAGE, 1, DONTNEED); time.sleep(0.0001)
                def fork():
                    child = os.fork()
                    if child == 0: os._exit(0 if holds(at + given_up.value * PAGE, 10, given_up.value) else 1)
                    return os.waitpid(child, 0)[1] == 0
                spawn(discard) and all(fork() for _ in range(15))
                """);

        assertThat(answer).isEqualTo(subject.memory.failure().isPresent() ? Subject.DIED : "True");
    }

    @Test
    void aProcessIsNotFoldedWhileAChildOfItsEarlierProgramRuns() throws IOException {
        subject.ask("os.fork() or time.sleep(600)");
        subject.ask("os.execv('/bin/sh', ['sh', '-c', 'echo ready; exec /bin/cat'])");

        assertThatThrownBy(subject::fold).hasMessageContaining("earlier program");
        assertThat(subject.ask("still here")).isEqualTo("still here");
    }

    @Test
    void aChildThatSharesTheMemoryMayFork() throws IOException {
        // CLONE_VM and CLONE_VFORK, with fork as the child's whole work.
        assertHolds("""
                stack = ctypes.c_void_p(allocate(64) + 64 * PAGE)
                os.waitpid(libc.clone(libc._Fork, stack, 0x4100 | signal.SIGCHLD, None), 0)
                holds(at, 4000)
                """);
    }

    @Test
    void aGrandchildNeverGetsWhatItsParentHasWiped() throws IOException {
        foldFarPages();

        assertHolds("in_child(lambda: madvise(far, 10, WIPEONFORK) or in_child(lambda: zeros(far, 10)))");
    }

    @Test
    void aChildWithOneThreadMayMoveAndUnmapMissingPages() throws IOException {
        subject.ask("""
                def move_and_cut():
                    to = mremap(at, 4000, 4000, 3, allocate(4000))
                    munmap(to + 3000 * PAGE, 1000)
                    return holds(to, 3000)
                0
                """);
        assertHolds("in_child(move_and_cut)");
    }

    @Test
    void singlePagesThatAreMovedWhileTheyAreFilledAreNotLost() throws IOException {
        subject.ask("for i in range(1, 1200, 2): madvise(at + i * PAGE, 1, DONTNEED)\n0");
        subject.ask("for _ in range(600): at = mremap(at, 1200, 1200, 3, allocate(1200))\n0");

        assertHolds("all(holds(at + i * PAGE, 1, i) for i in range(0, 1200, 2))");
    }

    @Test
    void aProcessThatReplacesItsProgramCanBeFoldedAgain() throws Exception {
        assertThat(subject.ask("os.execv('/bin/sh', ['sh', '-c', 'echo ready; exec /bin/cat'])"))
                .isEqualTo("ready");
        assertThat(subject.ask("one")).isEqualTo("one");
        subject.cycle();
        assertThat(subject.ask("two")).isEqualTo("two");
        assertThat(subject.memory.report().pages().total()).isLessThan(1000);
    }

    /** So many that a child which ran at once would get ahead of its copy. The last lie at {@code far}. */
    private void foldFarPages() throws IOException {
        subject.ask("far = fill(allocate(30000), 30000) + 29990 * PAGE\n0");
        subject.cycle();
    }

    private void assertHolds(String check) throws IOException {
        assertThat(subject.ask(check)).isEqualTo("True");
        subject.cycle();
        assertThat(subject.ask(check)).as("after another fold").isEqualTo("True");
    }
}
