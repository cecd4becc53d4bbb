package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.agent.RuncLauncher;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.testing.Needs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ContainerTest {
    @TempDir
    Path folder;

    @Test
    void anActionIsNobodyInItsOwnNamespacesAndSeesNoPlatformFile() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("look", """
                    import os
                    def main(args):
                        return {
                            "uid": os.getuid(),
                            "others": [name for name in os.listdir("/proc") if name.isdigit() and int(name) != os.getpid()],
                            "readOnly": [bool(os.statvfs(path).f_flag & os.ST_RDONLY) for path in ("/", "/usr", "/tmp")],
                            "seesPlatform": os.path.exists(args["folder"]),
                            "descriptors": len(os.listdir("/proc/self/fd")) - 1,
                            "action": os.environ["__OW_ACTION_NAME"],
                            "namespaces": {name: os.readlink("/proc/self/ns/" + name) for name in args["namespaces"]},
                        }
                    """);
            node.client.start("look", 1);
            node.client.foldAll();
            List<String> namespaces = List.of("mnt", "net", "pid", "ipc", "uts");
            ObjectNode arguments = Json.object().put("folder", folder.toString());
            namespaces.forEach(arguments.putArray("namespaces")::add);
            ObjectNode seen = Json.parseObject(
                    node.client.invoke("look", arguments.toString()).result(), "it");
            for (String name : namespaces) {
                String ours =
                        Files.readSymbolicLink(Path.of("/proc/self/ns", name)).toString();
                assertThat(seen.path("namespaces").path(name).asText())
                        .startsWith(name)
                        .isNotEqualTo(ours);
            }
            seen.remove("namespaces");
            assertThat(seen).isEqualTo(Json.parseObject("""
                    {"uid": 65534, "others": ["1"], "readOnly": [true, true, false], "seesPlatform": false,
                     "descriptors": 4, "action": "/kerf/look"}
                    """, "it"));
        }
        assertThat(folder.resolve("kerf-state/runc")).isEmptyDirectory();
    }

    @Test
    void anActionMayStartThreadsAndProgramsButNoUserNamespaceOrFilter() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            // Each call has an invalid argument, so where the filter lets it through it fails with another error.
            node.deploy("try", """
                    import ctypes, errno, subprocess
                    from concurrent.futures import ThreadPoolExecutor
                    libc = ctypes.CDLL(None, use_errno=True)
                    NEWUSER, UNTRACED, FILES, SIGHAND = 0x10000000, 0x800000, 0x400, 0x800
                    def error(*call):
                        libc.syscall(*map(ctypes.c_long, call))
                        return errno.errorcode[ctypes.get_errno()]
                    def main(args):
                        calls = [(56, flag | SIGHAND) for flag in (NEWUSER, UNTRACED, FILES)] + [(435, 0, 0), (317, 99), (157, 22, 99)]
                        status = ThreadPoolExecutor().submit(subprocess.call, ["sh", "-c", "kill -INT $$"]).result()
                        return {"errors": " ".join(error(*call) for call in calls), "status": status}
                    """);

            assertThat(node.invoke("try"))
                    .isEqualTo("cold {\"errors\":\"EPERM EPERM EPERM ENOSYS EPERM EPERM\",\"status\":-2}");
        }
    }

    @Test
    void anActionCannotDiscardPagesByGuardingThem() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("guard", """
                    import errno, mmap
                    GUARD_INSTALL = 102
                    def main(args):
                        page = mmap.mmap(-1, 4096, mmap.MAP_PRIVATE)
                        page[0] = 7
                        try:
                            page.madvise(GUARD_INSTALL)
                        except OSError as error:
                            return {"error": errno.errorcode[error.errno], "kept": page[0]}
                    """);

            assertThat(node.invoke("guard")).isEqualTo("cold {\"error\":\"EINVAL\",\"kept\":7}");
        }
    }

    @Test
    void aWokenActionForksAndItsOrphansAreReaped() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("fork", """
                    import os, time
                    data = bytes(range(256)) * 40000
                    def main(args):
                        source, sink = os.pipe()
                        if not (child := os.fork()):
                            if not os.fork():
                                os.write(sink, b"%d %d" % (os.getpid(), sum(data)))
                            os._exit(0)
                        os.waitpid(child, 0)
                        orphan, total = os.read(source, 99).decode().split()
                        while os.path.exists("/proc/" + orphan):
                            time.sleep(0.01)
                        return {"total": int(total)}
                    """);
            node.client.start("fork", 1);
            node.client.foldAll();

            assertThat(node.invoke("fork")).isEqualTo("dedup {\"total\":1305600000}");
        }
    }

    @Test
    void aRootWithoutAShellIsRefused() throws Exception {
        Needs.that(RuncLauncher.obstacle().isEmpty(), "needs root and runc");
        Path root = folder.resolve("root");
        Files.createDirectories(root.resolve("usr/bin"));

        assertThatThrownBy(() -> new RuncLauncher(folder, folder, root)).hasMessageContaining("has no bin/sh");
    }

    @Test
    void aNumericalActionAnswersAlikeWhenWokenOnDemand() throws Exception {
        Needs.that(Files.isDirectory(Path.of("/usr/lib/python3/dist-packages/numpy")), "needs python3-numpy");
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("solve", """
                    import numpy
                    matrix = numpy.random.default_rng(1).random((200, 200))
                    def main(args):
                        return {"sum": round(float(numpy.linalg.inv(matrix).sum()), 6)}
                    """);
            String answer = node.invoke("solve").replace("cold ", "");
            assertThat(answer).startsWith("{\"sum\":");
            node.client.start("solve", 1);
            for (int round = 0; round < 3; round++) {
                node.client.foldAll();
                assertThat(node.invoke("solve")).isEqualTo("dedup " + answer);
            }
            Status.Sandbox woken = node.client.status().sandboxes().getLast();
            assertThat(woken.state()).isEqualTo(SandboxState.WARM);
            assertThat(woken.memoryBytes()).isLessThan(woken.warmBytes() * 2 / 3);
        }
    }
}
