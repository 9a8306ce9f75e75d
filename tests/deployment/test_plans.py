"""How much PostgreSQL reads where its statistics mislead it."""

from rig.client import CLIENT_SECRET, App, content
from rig.databases import count
from rig.deployment import application
from rig.processes import wait_until


def test_counting_an_organizations_tokens_reads_none_of_the_client_that_has_nearly_all(deployment):
    database = deployment.database
    deployment.configure(application("busy") + application("quiet") + 'organization = "small"\nadmin_api = true\n')
    site = deployment.start(replicas=1)
    database.execute(
        "INSERT INTO tokens (id, grant_type, client_id, subject, scope, kid, secretless, issued_at, access_expires_at, "
        "expires_at) SELECT n, 'client_credentials', 'busy', 'busy', '', '', FALSE, 0, 1e10, 1e10 "
        "FROM generate_series(1, 20000) n; VACUUM ANALYZE"
    )
    App(site, "quiet").own_token()
    assert content(site.get("/api/get-tokens?p=1&pageSize=10", auth=("quiet", CLIENT_SECRET)))["data2"] == 1

    # A connection reports what it has read as it ends.
    deployment.replicas[0].stop()
    others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    wait_until("its connections have ended", lambda: count(database, others) == 0)
    (read,) = database.column("SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = 'tokens'")
    assert 0 < int(read) < 1000
