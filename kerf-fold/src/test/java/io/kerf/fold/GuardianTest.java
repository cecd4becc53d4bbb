package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.linux.GuardedProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardianTest {
    @TempDir
    Path folder;

    @Test
    void childrenDieWithTheProcessAlthoughItsGuardianWasKilled() throws Exception {
        long child;
        try (var subject = Subject.python(Waking.ON_DEMAND)) {
            child = Long.parseLong(subject.ask("os.fork() or time.sleep(100)"));
            subject.ask("os.kill(os.getppid(), 9)");
            Subject.await(() -> !subject.process.isAlive());
        }

        Subject.await(() -> Subject.isGone(child));
    }

    @Test
    void aDetachedProcessIsDestroyedAlthoughItsGuardianWasKilled() throws Exception {
        Path pid = folder.resolve("pid");
        Path guardian = folder.resolve("guardian");
        Path destroyed = folder.resolve("destroyed");
        String script = "sleep 100 & echo $! >\"$0\"; echo $PPID >\"$1\"";
        List<String> launcher = List.of("sh", "-c", script, pid.toString(), guardian.toString());
        try (var process =
                GuardedProcess.startDetached(launcher, pid, List.of("touch", destroyed.toString()), _ -> true)) {
            ProcessHandle.of(Long.parseLong(Files.readString(guardian).strip()))
                    .orElseThrow()
                    .destroyForcibly();
            Subject.await(() -> !process.isAlive());
        }

        assertThat(destroyed).exists();
    }

    @Test
    void anIdThatHasPassedToAStrangerIsNotTaken() throws Exception {
        Process stranger = new ProcessBuilder("cat").start();
        try {
            Path pid = Files.writeString(folder.resolve("pid"), stranger.pid() + "\n");

            assertThatThrownBy(() -> GuardedProcess.startDetached(List.of("true"), pid, List.of("true"), _ -> false))
                    .hasMessageContaining("did not start");

            stranger.getOutputStream().close();
            assertThat(stranger.waitFor()).isZero();
        } finally {
            stranger.destroyForcibly();
        }
    }
}
