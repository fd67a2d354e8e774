import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse


@pytest.fixture
def upload(turbine, owner, client_of, run_jobs):
    """`upload({name: content})` posts the files, runs the jobs and gives the import."""

    def post(files):
        data = {"files": [SimpleUploadedFile(name, content) for name, content in files.items()]}
        response = client_of(owner).post(reverse("records:upload", args=[turbine.pk]), data)
        run_jobs()
        delivery = turbine.imports.latest("pk")
        assert response.url == delivery.get_absolute_url()
        assert delivery.job.is_done, delivery.job.error
        return delivery

    return post
