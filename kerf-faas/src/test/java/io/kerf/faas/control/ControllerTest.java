package io.kerf.faas.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.Deployment;
import io.kerf.faas.FaasException;
import io.kerf.faas.Json;
import io.kerf.faas.Language;
import io.kerf.faas.Status;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.state.EmbeddedState;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ControllerTest {
    private final PretendAgent one = new PretendAgent("one");
    private final PretendAgent two = new PretendAgent("two");
    private volatile Instant now = Instant.EPOCH;
    private ActionStore actions;
    private Controller controller;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        actions = new ActionStore(new EmbeddedState(folder).records("actions"));
        restart();
        deploy("f", "v1");
        deploy("g", "v1");
    }

    @AfterEach
    void stop() {
        controller.close();
    }

    @Test
    void aRequestPrefersWarmThenFoldedThenTheNodeWithItsBase() throws Exception {
        joinBoth();
        assertThat(invoke("f")).isEqualTo("cold {\"one\":\"v1\"}");
        assertThat(invoke("g")).isEqualTo("cold {\"two\":\"v1\"}");
        controller.foldAll("t");
        controller.start("t", "f", 3);
        assertThat(one.boxes).hasSize(4);
        assertThat(invoke("f")).isEqualTo("warm {\"one\":\"v1\"}");
        assertThat(invoke("g")).isEqualTo("dedup {\"two\":\"v1\"}");
    }

    @Test
    void aLostAgentCostsAColdStartAndIsTakenBackWithItsSandboxes() throws Exception {
        joinBoth();
        invoke("f");
        one.reachable = false;
        assertThat(invoke("f")).isEqualTo("cold {\"two\":\"v1\"}");
        assertThat(controller.nodes()).extracting(NodeUsage::reachable).containsExactly(false, true);

        one.reachable = true;
        tickUntil(() -> controller.nodes().getFirst().reachable());
        controller.leave("two");
        assertThat(invoke("f")).isEqualTo("warm {\"one\":\"v1\"}");
    }

    @Test
    void aCallThatMayHaveRunIsNeverRunAgain() {
        joinBoth();
        one.failsInCall = true;
        assertThatThrownBy(() -> invoke("f")).hasMessage("lost in the call");
        assertThat(one.calls.get() + two.calls.get()).isEqualTo(1);
    }

    @Test
    void aNodeThatCannotStartSandboxesIsPassedOver() throws Exception {
        joinBoth();
        one.broken = true;
        assertThat(invoke("f")).isEqualTo("cold {\"two\":\"v1\"}");
        two.broken = true;
        assertThatThrownBy(() -> invoke("g")).hasMessageStartingWith("no interpreter on");
    }

    @Test
    void aRestartedControllerAdoptsOnlySandboxesOfTheDeployedVersion() throws Exception {
        controller.join("one", one, 2500);
        invoke("f");
        invoke("g");
        controller.foldAll("t");
        restart();
        deploy("g", "v2");
        controller.join("one", one, 2500);
        assertThat(one.boxes).hasSize(1);
        assertThat(invoke("f")).isEqualTo("dedup {\"one\":\"v1\"}");
        assertThat(invoke("g")).isEqualTo("cold {\"one\":\"v2\"}");
    }

    @Test
    void anAdoptedSandboxThatHasServedShowsWhatItsActionNeeds() throws Exception {
        deployWithin(200, "f", "g");
        controller.join("one", one, 2500);
        invoke("f");
        controller.start("t", "g", 20);
        controller.foldAll("t");
        restart();
        // 65 MB are free: enough to wake f, but not for the half of the cap that an unknown action is given.
        controller.join("one", one, 200);

        assertThat(invoke("f")).startsWith("dedup");
        assertThat(one.boxes).hasSize(21);
    }

    @Test
    void aCallThatMustWaitForOtherAgentsHoldsUpNoSmallerOne() throws Exception {
        deployWithin(200, "f", "g");
        controller.join("one", one, 2500);
        invoke("f");
        one.boxes.values().forEach(box -> box.peakBytes = 195 << 20);
        invoke("g");
        controller.foldAll("t");
        restart();
        controller.expectAgents(true);
        controller.join("one", one, 200);

        Future<String> large = waiting("f");
        assertThat(invoke("g")).startsWith("dedup");
        assertThat(large).isNotDone();

        controller.join("two", two, 2500);
        assertThat(large.get()).isEqualTo("cold {\"two\":\"v1\"}");
    }

    @Test
    void theFirstAgentToReturnKeepsItsSandboxesWhileOthersAreExpected() throws Exception {
        restartWithOneFullNodeBack();
        Future<String> call = waiting("g");
        controller.join("two", two, 2500);

        assertThat(call.get()).isEqualTo("cold {\"two\":\"v1\"}");
        assertThat(one.boxes).hasSize(2);
    }

    @Test
    void aCallEvictsOnceTheOtherAgentsAreGivenUp() throws Exception {
        restartWithOneFullNodeBack();
        Future<String> call = waiting("g");
        controller.expectAgents(false);

        assertThat(call.get()).isEqualTo("dedup {\"one\":\"v1\"}");
        assertThat(controller.status("t").purged().getFirst().action()).isEqualTo("f");
    }

    @Test
    void theCapHoldsWhileAgentsAreExpected() throws Exception {
        deployWithin(32, "f");
        controller.join("one", one, 2500);
        controller.start("t", "f", 6);
        controller.foldAll("t");
        restart();
        controller.expectAgents(true);
        controller.join("one", one, 32);

        tickUntil(() -> states().size() == 3);
        assertThat(one.boxes).hasSize(3);
    }

    @Test
    void anAdoptedSandboxFinishesItsCallBeforeItGetsAnother() throws Exception {
        controller.join("one", one, 2500);
        invoke("f");
        PretendAgent.Box box = one.boxes.values().iterator().next();
        box.busy = true;
        restart();
        controller.join("one", one, 2500);
        assertThat(invoke("f")).startsWith("cold");
        box.busy = false;
        tickUntil(() -> states().equals(List.of("warm", "warm")));
    }

    @Test
    void withNoAgentRequestsWaitWithinTheQueuesBoundsAndNeverHang() throws Exception {
        Future<String> first = waiting("f");
        Future<String> second = waiting("g");
        assertThatThrownBy(() -> invoke("f")).hasMessageStartingWith("too many requests already wait");
        now = now.plusSeconds(30);
        controller.tick();
        assertThatThrownBy(first::get).hasMessageContaining("no agent is connected");
        assertThatThrownBy(second::get).hasMessageContaining("no agent is connected");

        Future<String> third = waiting("f");
        deploy("f", "v2");
        controller.join("one", one, 2500);
        assertThat(third.get()).isEqualTo("cold {\"one\":\"v2\"}");

        controller.leave("one");
        Future<String> last = waiting("f");
        controller.close();
        assertThatThrownBy(last::get).hasMessageContaining("shutting down");
    }

    @Test
    void everyCallIsAnsweredRightlyWhileAgentsComeAndGo() throws Exception {
        controller.close();
        controller = new Controller(actions, ControlSettings.DEFAULT, () -> now, _ -> {});
        controller.join("one", one, 200);
        controller.join("two", two, 200);
        deploy("g", "g1");
        try (var threads = Executors.newCachedThreadPool()) {
            var callers = new ArrayList<Future<?>>();
            for (String name : List.of("f", "g", "f", "g", "f", "g", "f", "g")) {
                callers.add(threads.submit(() -> {
                    for (int i = 0; i < 300; i++) {
                        assertThat(invoke(name)).endsWith(name.equals("f") ? "\"v1\"}" : "\"g1\"}");
                    }
                    return null;
                }));
            }
            tickUntil(() -> {
                one.reachable = !one.reachable;
                now = now.plusMillis(1);
                return callers.stream().allMatch(Future::isDone);
            });
            for (Future<?> caller : callers) {
                caller.get();
            }
        }
        assertThat(one.calls.get() + two.calls.get()).isEqualTo(2400);
    }

    /** Node one has 12 MB free beside a folded sandbox of each action, and a call needs 45 more. */
    private void restartWithOneFullNodeBack() throws Exception {
        deployWithin(52, "f", "g");
        controller.join("one", one, 2500);
        invoke("f");
        invoke("g");
        controller.foldAll("t");
        restart();
        controller.expectAgents(true);
        controller.join("one", one, 52);
    }

    private Future<String> waiting(String name) {
        var call = new FutureTask<>(() -> invoke(name));
        Thread caller = Thread.ofPlatform().start(call);
        tickUntil(() -> caller.getState() == Thread.State.WAITING);
        return call;
    }

    private void tickUntil(BooleanSupplier condition) {
        while (!condition.getAsBoolean()) {
            controller.tick();
            try {
                Thread.sleep(1);
            } catch (InterruptedException timedOut) {
                throw new AssertionError(timedOut);
            }
        }
    }

    private List<String> states() {
        return controller.status("t").sandboxes().stream()
                .map(Status.Sandbox::state)
                .map(state -> state.label())
                .toList();
    }

    private void joinBoth() {
        controller.join("one", one, 2500);
        controller.join("two", two, 2500);
    }

    private void restart() {
        if (controller != null) {
            controller.close();
        }
        var settings = new ControlSettings(PolicySettings.DEFAULT, 2500, 2, Duration.ofSeconds(30));
        controller = new Controller(actions, settings, () -> now, _ -> {});
    }

    private void deploy(String name, String code) throws IOException {
        deploy(new Action("t", name, Language.PYTHON, code, "main", 256, 1000));
    }

    /** A node with a cap below an action's limit would run it as another version. */
    private void deployWithin(int capMb, String... names) throws Exception {
        for (String name : names) {
            deploy(actions.get("t", name).withMemoryAtMost(capMb));
        }
    }

    private void deploy(Action action) throws IOException {
        actions.put(new Deployment(action, Deployment.FIRST_VERSION, 0, Json.object(), Json.object()));
        controller.actionsChanged();
    }

    private String invoke(String name) throws FaasException {
        Activation activation = controller.invoke("t", name, "{}", "id");
        return activation.start().label() + " " + activation.result();
    }
}
