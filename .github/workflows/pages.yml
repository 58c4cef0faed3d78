name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: write # for the branch that Colab opens
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make book FLAGS="--repository $GITHUB_SERVER_URL/$GITHUB_REPOSITORY --branch $GITHUB_REF_NAME"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - name: Push the Colab copies
        run: |
          export GIT_INDEX_FILE="$RUNNER_TEMP/colab-index"
          git --work-tree _build/colab add --all
          commit=$(git -c user.name=github-actions -c user.email=github-actions@users.noreply.github.com \
            commit-tree "$(git write-tree)" -m "Notebooks for Colab")
          git push --force origin "$commit:refs/heads/colab"

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
