package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Scheduler.Sighting;
import io.kerf.fold.store.Owner;
import io.kerf.text.Failures;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Asks agents what they hold. That measures sandboxes, notices a lost agent, and adopts what a returning one has. */
record Watch(Fleet fleet, ActionStore actions) {
    private static final int TICKS_BETWEEN_POLLS = 20;

    /** Polls each agent once in a while, and at every tick if its calls could take it past its cap. */
    void tick() {
        synchronized (fleet) {
            for (Link link : fleet.links.values()) {
                boolean due = ++link.ticksSincePoll >= TICKS_BETWEEN_POLLS || (link.host != null && link.host.atRisk());
                if (due && !link.polling) {
                    link.polling = true;
                    link.ticksSincePoll = 0;
                    Thread.ofVirtual().start(() -> pollInBackground(link));
                }
            }
        }
    }

    void poll(Link link) {
        link.reporting.lock();
        try {
            ask(link);
        } finally {
            link.reporting.unlock();
        }
    }

    private void ask(Link link) {
        Host host;
        long asked;
        synchronized (fleet) {
            host = link.host;
            asked = fleet.scheduler.moment();
        }
        try {
            Agent.Report report = link.agent.report();
            if (host == null) {
                connect(link, report);
            } else {
                observe(link, host, asked, report).forEach(link.agent::purge);
            }
        } catch (FaasException | RuntimeException e) {
            fleet.lose(link, host, Failures.describe(e));
        }
    }

    private void pollInBackground(Link link) {
        try {
            poll(link);
        } finally {
            synchronized (fleet) {
                link.polling = false;
            }
        }
    }

    private void connect(Link link, Agent.Report report) {
        var wanted = new HashMap<Owner, Optional<Action>>();
        report.sandboxes()
                .values()
                .forEach(each -> wanted.computeIfAbsent(each.owner(), owner -> deployed(link, owner)));
        Set<String> strays;
        synchronized (fleet) {
            if (!link.equals(fleet.links.get(link.name))) {
                return;
            }
            Host host = fleet.scheduler.addHost(link.name, link.capBytes());
            link.host = host;
            report.sandboxes()
                    .forEach((id, each) -> wanted.getOrDefault(each.owner(), Optional.empty())
                            .filter(_ -> each.alive())
                            .flatMap(this::versionOf)
                            .ifPresent(version -> fleet.scheduler.adopt(
                                    host, version.pool(), id, Link.sighting(each), each.peakBytes())));
            strays = observe(link, host, fleet.scheduler.moment(), report);
        }
        strays.forEach(link.agent::purge);
    }

    /** Returns the sandboxes that nobody wants. One that is still in a call may finish it. */
    private Set<String> observe(Link link, Host host, long asked, Agent.Report report) {
        var living = new HashMap<String, Sighting>();
        var strays = new HashSet<String>();
        for (Map.Entry<String, Agent.SandboxReport> each : report.sandboxes().entrySet()) {
            if (each.getValue().alive()) {
                living.put(each.getKey(), Link.sighting(each.getValue()));
            }
            if (!each.getValue().busy()) {
                strays.add(each.getKey());
            }
        }
        Host.Shared shared = Link.shared(report.sharedBytes(), report.bases());
        synchronized (fleet) {
            if (!host.equals(link.host)) {
                return Set.of();
            }
            host.slots().forEach(slot -> strays.remove(slot.id()));
            fleet.scheduler.observe(host, asked, living, shared);
        }
        return strays;
    }

    /** The deployed action, if the sandbox runs exactly that version. */
    private Optional<Action> deployed(Link link, Owner owner) {
        try {
            return Optional.of(actions.get(owner.tenant(), owner.function()))
                    .filter(action -> Agent.ownerOf(link.fit(action)).equals(owner));
        } catch (FaasException deleted) {
            return Optional.empty();
        }
    }

    private Optional<Fleet.Version> versionOf(Action action) {
        try {
            return Optional.of(fleet.current(action.tenant(), action.name()))
                    .filter(version -> version.action().equals(action));
        } catch (FaasException deleted) {
            return Optional.empty();
        }
    }
}
