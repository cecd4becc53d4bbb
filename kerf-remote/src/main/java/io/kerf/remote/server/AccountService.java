package io.kerf.remote.server;

import static io.kerf.remote.server.ServerSettings.CHUNKER;
import static io.kerf.remote.server.ServerSettings.KEY_MANAGER;
import static io.kerf.remote.server.ServerSettings.MAX_MESSAGE;
import static io.kerf.remote.server.ServerSettings.OBJECT_BATCH;
import static io.kerf.remote.server.ServerSettings.SKIP_SHARED_UPLOADS;
import static io.kerf.remote.server.ServerSettings.STRICT_DOMAINS;

import io.kerf.keys.EpochState;
import io.kerf.remote.keymanager.KeySettings;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.server.Gate.Visit;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Certificates;
import io.kerf.store.Store;
import java.io.IOException;
import java.util.List;

/** Serves {@link AccountCalls}. */
final class AccountService {
    private final ServerFolder folder;
    private final Gate gate;
    private final AttestationService attestation;

    AccountService(ServerFolder folder, AttestationService attestation) {
        this.attestation = attestation;
        this.folder = folder;
        this.gate = new Gate(folder);
    }

    List<Route<?, ?>> routes() {
        return List.of(
                new Route<>(AccountCalls.ENROL, this::enrol),
                gate.user(AccountCalls.TERMS, (visit, _) -> terms(visit)),
                gate.user(
                        AccountCalls.DOMAIN_SECRET,
                        (visit, _) -> folder.domainSecret(visit.account().domain())),
                gate.user(AccountCalls.EPOCH_STATE, (visit, _) -> stateFor(visit)),
                gate.route(Roles.KEY_MANAGER, AccountCalls.EPOCH_KEY, (visit, _) -> {
                    attestation.requireAttested(visit);
                    return keyOf(stateFor(visit));
                }));
    }

    static AccountCalls.EpochKey keyOf(EpochState state) {
        return new AccountCalls.EpochKey(state.epoch(), state.key());
    }

    private AccountCalls.Issued enrol(Caller caller, AccountCalls.Application application) throws IOException {
        return new AccountCalls.Issued(
                Certificates.encode(
                        folder.accounts().enrol(application, caller.connection().peer())),
                Certificates.encode(folder.authority.certificate()));
    }

    private EpochState stateFor(Visit visit) throws IOException {
        EpochState state = folder.epochs().current();
        gate.confirm(visit);
        return state;
    }

    private AccountCalls.Terms terms(Visit visit) throws IOException {
        Settings settings = folder.settings;
        Store store = visit.tenant().view();
        return new AccountCalls.Terms(
                store.id(),
                store.packSize(),
                settings.get(CHUNKER),
                settings.get(MAX_MESSAGE).intValue(),
                settings.get(OBJECT_BATCH),
                KeySettings.batchOf(settings),
                settings.get(SKIP_SHARED_UPLOADS),
                settings.get(STRICT_DOMAINS).contains(visit.account().domain()),
                settings.get(KEY_MANAGER).map(Address::toString).orElse(""),
                folder.accounts().keyManagerSerials(),
                stateFor(visit),
                AttestationSettings.forClients(settings));
    }
}
