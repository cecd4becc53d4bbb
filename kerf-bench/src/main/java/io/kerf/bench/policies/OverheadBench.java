package io.kerf.bench.policies;

import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.bench.fold.LivePlatform;
import io.kerf.bench.fold.Rig;
import io.kerf.bench.fold.Samples;
import io.kerf.bench.fold.Workloads;
import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.Deployment;
import io.kerf.faas.Json;
import io.kerf.faas.agent.Folders;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.control.Controller;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.state.EmbeddedState;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** What the controller adds to a warm call: the time of each call, less the agent's part of it. */
final class OverheadBench {
    private static final int CALLS = 3000;
    private static final int NODES = 1000;

    private OverheadBench() {}

    static void run(Workloads workloads) throws Exception {
        Action action = workloads.python("vanilla");
        var atAgent = new AtomicLong();
        Path folder = Files.createTempDirectory("kerf-bench");
        var actions = new ActionStore(new EmbeddedState(folder).records("actions"));
        try (var rig = new Rig();
                var platform = new LivePlatform();
                var controller =
                        new Controller(actions, ControlSettings.DEFAULT, InstantSource.system(), PolicyBench::warn);
                var timer = Executors.newSingleThreadScheduledExecutor()) {
            actions.put(new Deployment(action, Deployment.FIRST_VERSION, 0, Json.object(), Json.object()));
            controller.join("real", timed(rig.agent(), atAgent), ControlSettings.DEFAULT.capMb());
            controller.start(action.tenant(), action.name(), 1);
            for (int i = 1; i < NODES; i++) {
                controller.join("empty" + i, emptyAgent(), ControlSettings.DEFAULT.capMb());
            }
            var _ = timer.scheduleWithFixedDelay(
                    controller::tick, 0, Controller.TICK.toMillis(), TimeUnit.MILLISECONDS);
            ApiClient client = platform.client();
            client.deploy(action);
            for (String round : List.of("The first", "The next")) {
                var direct = new Samples();
                var added = new Samples();
                var overHttp = new Samples();
                for (int i = 0; i < CALLS; i++) {
                    long began = System.nanoTime();
                    controller.invoke(action.tenant(), action.name(), "{}", "bench");
                    added.add(System.nanoTime() - began - atAgent.get());
                    direct.add(atAgent.get());
                    overHttp.time(() -> client.invoke(action.name(), "{}"));
                }
                show(round, direct, added, overHttp);
            }
        } finally {
            Folders.delete(folder);
        }
    }

    private static void show(String round, Samples direct, Samples added, Samples overHttp) {
        print("%s %d warm calls of vanilla: %.3f ms at the agent, at the median", round, CALLS, direct.median());
        print("  the controller, with 999 more nodes to poll, adds %.3f ms (target: under 1)", added.median());
        print("  kerf faas up, with HTTP and its client, adds %.3f ms", overHttp.median() - direct.median());
    }

    private static Agent timed(Agent agent, AtomicLong runNanos) {
        return (Agent) Proxy.newProxyInstance(
                Agent.class.getClassLoader(), new Class<?>[] {Agent.class}, (_, method, arguments) -> {
                    long began = System.nanoTime();
                    try {
                        return method.invoke(agent, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getTargetException();
                    } finally {
                        if (method.getName().equals("run")) {
                            runNanos.set(System.nanoTime() - began);
                        }
                    }
                });
    }

    /** Answers polls, and is asked nothing else. */
    private static Agent emptyAgent() {
        var nothing = new Agent.Report(Map.of(), List.of(), 0);
        return (Agent) Proxy.newProxyInstance(
                Agent.class.getClassLoader(), new Class<?>[] {Agent.class}, (_, _, _) -> nothing);
    }
}
