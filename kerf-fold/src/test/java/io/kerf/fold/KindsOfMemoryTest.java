package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.StoreSettings;
import io.kerf.testing.Needs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class KindsOfMemoryTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource
    void aModifiedPrivateFileMappingKeepsItsChangesAndItsFile(Waking waking) throws Exception {
        var content = new byte[600 * 4096];
        Arrays.fill(content, (byte) 'f');
        Path file = Files.write(folder.resolve("data"), content);
        try (var subject = Subject.python(waking)) {
            subject.ask("""
                    at = syscall(9, 0, 600 * PAGE, 3, 2, os.open("%s", os.O_RDONLY), 0)
                    fill(at, 500), ctypes.memset(at + 510 * PAGE, 0, PAGE)
                    """.formatted(file));
            assertThat(subject.fold().residentBytes()).isLessThan(100 * 4096);
            subject.memory.wake();
            assertThat(subject.ask("""
                    madvise(at, 1, DONTNEED)
                    holds(at + PAGE, 499, 1), zeros(at + 510 * PAGE, 1), ctypes.string_at(at, 2), ctypes.string_at(at + 599 * PAGE, 2)
                    """)).isEqualTo("(True, True, b'ff', b'ff')");
        }
        assertThat(file).hasBinaryContent(content);
    }

    @ParameterizedTest
    @EnumSource
    void protectedLockedAndSharedPagesSurvive(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            subject.ask("""
                    at, shared = fill(allocate(30), 30), fill(syscall(9, 0, 9 * PAGE, 3, 0x21, -1, 0), 9)
                    syscall(10, at, 10 * PAGE, 0), syscall(10, at + 10 * PAGE, 10 * PAGE, 1), syscall(149, at + 20 * PAGE, PAGE)
                    """);
            subject.cycle();
            subject.cycle();
            assertThat(subject.ask("syscall(10, at, 10 * PAGE, 1), holds(at, 30), holds(shared, 9)"))
                    .isEqualTo("(0, True, True)");
        }
    }

    @ParameterizedTest
    @EnumSource
    void transparentHugePagesAreGivenBack(Waking waking) throws Exception {
        try (var subject = Subject.python(waking)) {
            String huge = subject.ask("""
                    at = (allocate(2560) + 0x1fffff) & ~0x1fffff
                    madvise(at, 2048, HUGEPAGE); fill(at, 2000)
                    kilobytes("AnonHugePages")
                    """);
            Needs.that(!huge.equals("0"), "needs transparent huge pages");
            assertThat(subject.fold().residentBytes()).isLessThan(100 * 4096);
            subject.memory.wake();
            assertThat(subject.ask("holds(at, 2000), zeros(at + 2000 * PAGE, 48)"))
                    .isEqualTo("(True, True)");
        }
    }

    @Test
    void aProcessThatLocksItsFutureMappingsKeepsItsLibrariesData() throws Exception {
        Needs.root();
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            assertThat(subject.ask("libc.mlockall(2)")).isEqualTo("0");
            subject.cycle();

            assertThat(subject.ask("holds(fill(allocate(9), 9), 9)")).isEqualTo("True");
        }
    }

    @Test
    void aFewPagesInAVastReservationStayInPlace() throws Exception {
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("at = fill(syscall(9, 0, 1 << 45, 3, 0x4022, -1, 0), 500)\n0");

            assertThat(subject.fold().residentBytes()).isGreaterThanOrEqualTo(500 * 4096);
            subject.memory.wake();
            assertThat(subject.ask("holds(at, 500)")).isEqualTo("True");
        }
    }

    @Test
    void swappedOutPagesAreFoldedToo() throws Exception {
        Needs.root();
        String swap = Files.write(folder.resolve("swap"), new byte[16 << 20]).toString();
        Needs.that(
                run("/sbin/mkswap", swap) && run("/sbin/swapon", "--priority", "32767", swap),
                "needs a temporary folder that can hold a swap file");
        try {
            for (Waking waking : Waking.values()) {
                try (var subject = Subject.python(waking)) {
                    subject.ask("at = fill(allocate(1000), 1000)\n0");
                    Subject.await(() -> subject.ask("madvise(at, 1000, PAGEOUT)\nkilobytes('Swap') > 2000")
                            .equals("True"));
                    assertThat(subject.fold().residentBytes()).isLessThan(100 * 4096);
                    subject.memory.wake();
                    assertThat(subject.ask("holds(at, 1000)")).isEqualTo("True");
                }
            }
        } finally {
            assertThat(run("/sbin/swapoff", swap)).isTrue();
        }
    }

    @Test
    void keptPagesStayInPlaceWithinTheLimitAndReachAChild() throws Exception {
        Needs.root();
        var pool = new BasePool(new EmbeddedRegistry(), new StoreSettings(5, 4096, 25, true));
        try (var base = Subject.python(pool, Waking.ON_DEMAND);
                var subject = Subject.python(pool, Waking.ON_DEMAND)) {
            base.ask("at = fill(allocate(4000), 4000)\n0");
            subject.ask("at = fill(allocate(4000), 4000)\n0");
            base.fold();
            subject.cycle();
            for (int round = 0; round < 4; round++) {
                subject.ask("fill(at, 2000, %d)".formatted(round));
                MemoryReport report = subject.fold();
                subject.memory.wake();

                assertThat(report.residentBytes()).isGreaterThan(500 * 4096);
                assertThat(report.heldBytes()).isLessThanOrEqualTo(report.warmBytes() / 4);
                String check = "holds(at, 2000, %d) and holds(at + 2000 * PAGE, 2000, 2000)".formatted(round);
                assertThat(subject.ask("in_child(lambda: %s) and %1$s".formatted(check)))
                        .isEqualTo("True");
            }
        }
    }

    @Test
    void pagesThatOnlyOneRequestNeedsDoNotPileUp() throws Exception {
        Needs.root();
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("at = fill(allocate(4000), 4000)\n0");
            var resident = new long[20];
            for (int i = 0; i < resident.length; i++) {
                subject.cycle();
                assertThat(subject.ask("holds(at + %d * PAGE, 200, %1$d)".formatted(200 * i)))
                        .isEqualTo("True");
                subject.memory.requestServed();
                resident[i] = subject.memory.report().residentBytes();
            }
            assertThat(resident[19] - resident[1]).isLessThan(100 * 4096);
        }
    }

    @Test
    void theWorkingSetComesBackFirstAndUntouchedPagesStayFolded() throws Exception {
        Needs.root();
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            subject.ask("at = fill(allocate(4000), 4000)\n0");
            subject.cycle();
            subject.ask("holds(at, 500)");
            subject.memory.requestServed();
            subject.cycle();
            long faults = subject.memory.report().faults();
            assertThat(subject.ask("holds(at, 500)")).isEqualTo("True");
            assertThat(subject.memory.report().faults() - faults).isLessThan(faults / 5);
            assertThat(subject.memory.report().residentBytes()).isLessThan(2000 * 4096);

            long whileNeeded = subject.memory.report().residentBytes();
            for (int i = 0; i < 40; i++) {
                subject.cycle();
                subject.ask("0");
            }
            assertThat(subject.memory.report().residentBytes())
                    .as("once they are no longer needed")
                    .isLessThan(whileNeeded - 100 * 4096);
            assertThat(subject.ask("holds(at, 4000)")).isEqualTo("True");
        }
    }

    private static boolean run(String... command) throws Exception {
        return new ProcessBuilder(command)
                        .redirectErrorStream(true)
                        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                        .start()
                        .waitFor()
                == 0;
    }
}
