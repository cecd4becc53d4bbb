package io.kerf.fold;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.testing.Needs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardianTest {
    @TempDir
    Path folder;

    /** An agent to be killed, whose process runs in a PID namespace of its own. */
    static final class DoomedAgent {
        public static void main(String[] arguments) throws Exception {
            String script = """
                    unshare --pid --fork sh -c 'sleep 600 & wait' &
                    until grep -l "^PPid:.$!$" /proc/[0-9]*/status 2>/dev/null | cut -d/ -f3 | grep . >"$0"; do :; done
                    """;
            List<String> launcher = List.of("sh", "-c", script, arguments[0]);
            var process = GuardedProcess.startDetached(launcher, Path.of(arguments[0]), List.of("true"), _ -> true);
            System.out.println(process.pid());
            Thread.sleep(120_000);
        }
    }

    @Test
    void aContainedProcessDiesWithItsAgentAlthoughItsGuardianDoesNothing() throws Exception {
        Needs.root();
        Process agent = new ProcessBuilder(
                        Subject.java(DoomedAgent.class, folder.resolve("pid").toString()))
                .start();
        long pid;
        try {
            pid = Long.parseLong(agent.inputReader().readLine());
            assertThat(Subject.isGone(pid)).isFalse();
        } finally {
            agent.destroyForcibly().waitFor();
        }

        Subject.await(() -> Subject.isGone(pid));
    }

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
        String script = "(sleep 100 & wait) & echo $! >\"$0\"; echo $PPID >\"$1\"";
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
        Process stranger = new ProcessBuilder("sh", "-c", "cat; exit $?").start();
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
