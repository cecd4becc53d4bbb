package io.kerf.faas.agent;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Action;
import io.kerf.faas.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The OCI runtime configuration of a sandbox. */
final class ContainerSpec {
    /**
     * The rules for {@code clone} refuse CLONE_NEWUSER, CLONE_UNTRACED, and CLONE_FILES without CLONE_THREAD; {@code clone3} hides its
     * flags, so it is said not to exist. A process that shared the descriptors, or a filter of the action's own (also
     * by prctl 22), could keep what a fold lends to the sandbox, or stall the calls that it injects.
     * MADV_GUARD_INSTALL discards pages without an event, so it fails as on older kernels, and so does
     * {@code process_madvise}. The action owns /tmp, since runc gives a tmpfs the mode of the folder that it covers.
     */
    private static final String FIXED = """
            {
              "ociVersion": "1.0.2",
              "hostname": "sandbox",
              "process": {
                "cwd": "/tmp",
                "user": {"uid": 65534, "gid": 65534},
                "capabilities": {},
                "noNewPrivileges": true,
                "rlimits": [{"type": "RLIMIT_CORE", "hard": 0, "soft": 0}]
              },
              "root": {"readonly": true},
              "mounts": [
                {"destination": "/proc", "type": "proc", "source": "proc", "options": ["nosuid", "nodev", "noexec"]},
                {"destination": "/dev", "type": "tmpfs", "source": "tmpfs", "options": ["nosuid", "mode=755", "size=64k"]},
                {"destination": "/dev/shm", "type": "tmpfs", "source": "shm", "options": ["nosuid", "nodev", "mode=1777"]},
                {"destination": "/tmp", "type": "tmpfs", "source": "tmpfs", "options": ["nosuid", "nodev", "uid=65534"]}
              ],
              "linux": {
                "namespaces": [
                  {"type": "pid"}, {"type": "network"}, {"type": "ipc"}, {"type": "uts"}, {"type": "mount"}, {"type": "cgroup"}
                ],
                "resources": {"devices": [{"allow": false, "access": "rwm"}], "pids": {"limit": 512}},
                "maskedPaths": ["/proc/kcore", "/proc/keys", "/proc/timer_list", "/proc/acpi", "/proc/scsi"],
                "readonlyPaths": ["/proc/sys", "/proc/sysrq-trigger", "/proc/irq", "/proc/bus", "/proc/fs"],
                "seccomp": {
                  "defaultAction": "SCMP_ACT_ALLOW",
                  "syscalls": [{
                    "action": "SCMP_ACT_ERRNO",
                    "names": [
                      "add_key", "keyctl", "request_key", "bpf", "perf_event_open", "ptrace", "mount", "setns", "unshare",
                      "io_setup", "io_uring_setup", "userfaultfd", "seccomp"
                    ]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["prctl"],
                    "args": [{"index": 0, "op": "SCMP_CMP_MASKED_EQ", "value": 4294967295, "valueTwo": 22}]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["clone"],
                    "args": [{"index": 0, "op": "SCMP_CMP_MASKED_EQ", "value": 268435456, "valueTwo": 268435456}]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["clone"],
                    "args": [{"index": 0, "op": "SCMP_CMP_MASKED_EQ", "value": 8388608, "valueTwo": 8388608}]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["clone"],
                    "args": [{"index": 0, "op": "SCMP_CMP_MASKED_EQ", "value": 66560, "valueTwo": 1024}]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["clone3"], "errnoRet": 38
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["madvise"], "errnoRet": 22,
                    "args": [{"index": 2, "op": "SCMP_CMP_MASKED_EQ", "value": 4294967295, "valueTwo": 102}]
                  }, {
                    "action": "SCMP_ACT_ERRNO", "names": ["process_madvise"], "errnoRet": 38
                  }]
                }
              }
            }
            """;

    /** Process 1 would ignore the tripwire's SIGKILL, so a shell takes that place. It also reaps orphans. */
    private static final List<String> INIT =
            List.of("/bin/sh", "-c", "\"$@\" & exec >/dev/null 2>&1 3>&-; wait $!", "init");

    private ContainerSpec() {}

    /** {@code shown} maps paths inside to the machine's files; {@code hidden} is masked if it can be seen. */
    static String of(List<String> command, Path root, Map<Path, Path> shown, Path hidden, Action action) {
        ObjectNode spec = Json.parseObject(FIXED, "the container template");
        ObjectNode process = spec.withObjectProperty("process");
        Stream.concat(INIT.stream(), command.stream()).forEach(process.putArray("args")::add);
        ArrayNode environment = process.putArray("env");
        Interpreters.environment("/tmp").forEach((name, value) -> environment.add(name + "=" + value));
        spec.withObjectProperty("root").put("path", root.toString());
        shown.forEach((inside, outside) -> spec.withArrayProperty("mounts")
                .addObject()
                .put("destination", inside.toString())
                .put("source", outside.toString())
                .put("type", "bind")
                .putArray("options")
                .add("bind")
                .add("ro")
                .add("nosuid")
                .add("nodev"));
        ObjectNode linux = spec.withObjectProperty("linux");
        linux.withArrayProperty("maskedPaths").add(hidden.toString());
        ObjectNode memory = linux.withObjectProperty("resources").putObject("memory");
        memory.put("limit", action.memoryBytes());
        if (canLimitSwap()) {
            memory.put("swap", action.memoryBytes());
        }
        return spec.toString();
    }

    private static boolean canLimitSwap() {
        return Files.exists(Path.of("/sys/fs/cgroup/cgroup.controllers"))
                || Files.exists(Path.of("/sys/fs/cgroup/memory/memory.memsw.limit_in_bytes"));
    }
}
