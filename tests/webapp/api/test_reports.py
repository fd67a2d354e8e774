import io
import zipfile

from webapp.reports.lifecycle import approve, draft_report


def test_a_report_is_followed_from_draft_to_archive(api, finished_run, owner, run_jobs):
    run = finished_run(method="mde")
    draft = draft_report(run, owner, "March")
    (listed,) = api.get("reports", turbine=run.turbine_id)["items"]
    assert (listed["status"], listed["run"], listed["outcome"]) == ("draft", run.pk, None)
    assert "not been written" in api.get(listed["url"] + "/pdf", 409)
    assert api.get("reports", status="archived")["count"] == 0
    run_jobs()
    approve(draft, owner)

    report = api.get(listed["url"])
    assert (report["status"], report["number"], report["simulated"]) == ("archived", 1, True)
    assert api.get("reports", status="archived")["items"] == [report]
    pdf = api.get(report["url"] + "/pdf")
    with zipfile.ZipFile(io.BytesIO(api.get(report["url"] + "/bundle"))) as bundle:
        assert pdf.startswith(b"%PDF") and bundle.read("report.pdf") == pdf
